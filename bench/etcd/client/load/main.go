package load

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
)

// Main is `onetrip-bench load` for the stores that connect gives. It parses the flags first.
func Main(connect func(endpoints []string, spread bool) ([]Store, error)) {
	const badInput, noAnswer = 2, 3
	endpoints := flag.String("endpoints", "", "The nodes to use in turn, with commas")
	settings := settingsFromFlags()
	flag.Parse()
	exitOn(settings.Check(), badInput)
	if *endpoints == "" {
		exitOn(errors.New("--endpoints: it needs a node"), badInput)
	}

	// The client shares its cores with the nodes, so it spends memory to save them time.
	debug.SetGCPercent(1000)
	nodes := strings.Split(*endpoints, ",")
	stores, err := connect(nodes, settings.Spread)
	exitOn(err, badInput)
	_, canUpdate := stores[0].(Updater)
	if !canUpdate && (settings.Add || settings.CasShare+settings.ExchangeShare > 0) {
		exitOn(errors.New("--add, --cas and --exchanges: this client only reads and writes"), badInput)
	}
	figures, err := run(*settings, stores, len(nodes))
	exitOn(err, noAnswer)
	exitOn(json.NewEncoder(os.Stdout).Encode(figures), noAnswer)
	if figures.Successes() == 0 {
		os.Exit(noAnswer)
	}
}

func exitOn(err error, code int) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", filepath.Base(os.Args[0]), err)
		os.Exit(code)
	}
}
