# Turns one command's --help into a subsection of the manual page.

function escaped(text) {
  gsub(/\\/, "\\(rs", text)
  gsub(/-/, "\\-", text)
  gsub(/'/, "\\(aq", text)
  gsub(/Δ/, "\\(*D", text)
  return "\\&" text
}

function print_entry(term, meaning) {
  sub(/^ +/, "", term)
  sub(/( REQUIRED)? *$/, "", term)
  if (term != "-h,--help")
    print ".TP\n\\fB" escaped(term) "\\fR\n" escaped(meaning)
  held = ""
}

# CLI11 begins a flag's meaning after this column, on the next line if the flag reaches it. So a
# flag's line is held until the next is known.
BEGIN { column = 30 }
held != "" && /^   / { print_entry(held, substr($0, column + 1)); next }
held != "" { print_entry(substr(held, 1, column), substr(held, column + 1)) }

NR == 1 { summary = $0; next }
sub(/^Usage: /, "") { print ".SS \"" escaped($0) "\"\n" escaped(summary) "."; next }
/^Example:$/ { is_example = 1; print ".PP\nExample:"; next }
is_example && sub(/^  /, "") { print "\\fB" escaped($0) "\\fR"; next }
/^  / { held = $0 }
