// Command tare is a Java virtual machine that takes the command line of java.
package main

import (
	"os"

	"github.com/tare-vm/tare/internal/launcher"
)

func main() { os.Exit(launcher.Main(os.Args[1:])) }
