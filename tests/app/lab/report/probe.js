// Runs inside a page under test. It hovers, zooms and pans as a user would, and leaves what it saw
// in the root element's data-probe attribute, as hexadecimal JSON.

{
  const seen = { errors: [] };
  window.addEventListener("error", (event) => seen.errors.push(event.message));
  window.addEventListener("securitypolicyviolation", (event) => seen.errors.push(event.blockedURI));

  const count = (selector) => document.querySelectorAll(selector).length;
  const hover = (selector) => {
    const element = document.querySelector(selector);
    if (!element)
      return "";
    element.dispatchEvent(new PointerEvent("pointermove", { bubbles: true }));
    const tooltip = document.querySelector(".tooltip");
    return tooltip.hidden ? "" : tooltip.textContent;
  };
  const selectedBox = () => document.querySelector(".operation.selected rect").getBoundingClientRect();

  const useDiagram = (diagram) => {
    seen.explanation = document.querySelector(".explanation").textContent;
    seen.message_tooltip = hover("[data-message]");
    if (count(".operation.selected") === 0)
      return;
    seen.operation_tooltip = hover(".operation.selected");
    const before = selectedBox();
    diagram.dispatchEvent(new WheelEvent("wheel", { deltaY: 1, clientX: before.x, cancelable: true }));
    const zoomed = selectedBox();
    seen.width_after_zooming_out = zoomed.width / before.width;
    diagram.dispatchEvent(new PointerEvent("pointermove", { buttons: 1, movementX: 30 }));
    seen.moved_by_dragging = Math.round(selectedBox().x - zoomed.x);
  };

  window.addEventListener("load", () => {
    seen.text = document.body.innerText;
    seen.counts = {};
    for (const selector of [".diagram", ".operation", ".conflict", ".message", ".lost", ".cause",
      ".crash", ".plot", ".plot .point", "img", "script"])
      seen.counts[selector] = count(selector);
    seen.point_tooltip = hover(".plot .point");
    if (count(".diagram") > 0)
      useDiagram(document.querySelector(".diagram"));
    seen.requests = performance.getEntriesByType("resource").length;
    document.documentElement.dataset.probe = [...new TextEncoder().encode(JSON.stringify(seen))]
      .map((byte) => byte.toString(16).padStart(2, "0")).join("");
  });
}
