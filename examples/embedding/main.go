// Embedding prints the sentences of its standard input in the order of a language, using the JDK's
// sentence breaker and collator from Go.
//
//	echo 'Zebras graze. Äpfel fall. Bees hum.' | go run ./examples/embedding de
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/tare-vm/tare"
)

func main() {
	language := "en"
	if len(os.Args) > 1 {
		language = os.Args[1]
	}
	if err := run(language, os.Stdin, os.Stdout); err != nil {
		if exception, ok := errors.AsType[*tare.Exception](err); ok {
			fmt.Fprint(os.Stderr, exception.StackTrace())
		} else {
			fmt.Fprintln(os.Stderr, err)
		}
		os.Exit(1)
	}
}

func run(language string, in io.Reader, out io.Writer) (err error) {
	text, err := io.ReadAll(in)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt) // Ctrl-C cancels the Java call in progress
	defer stop()
	vm, err := tare.New(tare.Config{MaxHeap: 256 << 20})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, vm.Close()) }()

	locale, err := tare.Call[*tare.Object](ctx, vm.Class("java.util.Locale"), "forLanguageTag", language)
	if err != nil {
		return err
	}
	sentences, err := split(ctx, vm, locale, string(text))
	if err != nil {
		return err
	}
	collator, err := tare.Call[*tare.Object](ctx, vm.Class("java.text.Collator"), "getInstance", locale)
	if err != nil {
		return err
	}
	list, err := vm.Class("java.util.ArrayList").New(ctx, sentences)
	if err != nil {
		return err
	}
	if err := tare.Do(ctx, list, "sort", collator); err != nil {
		return err
	}
	return tare.Do(ctx, list, "forEach", tare.Func(func(sentence string) error {
		_, err := fmt.Fprintln(out, sentence)
		return err
	}))
}

func split(ctx context.Context, vm *tare.VM, locale *tare.Object, text string) (sentences []string, err error) {
	// Java counts in UTF-16, so it does the cutting too.
	javaText, err := vm.Class("java.lang.String").Convert(ctx, text)
	if err != nil {
		return nil, err
	}
	defer javaText.Release()
	breaker, err := tare.Call[*tare.Object](ctx, vm.Class("java.text.BreakIterator"), "getSentenceInstance", locale)
	if err != nil {
		return nil, err
	}
	defer breaker.Release()
	if err := tare.Do(ctx, breaker, "setText", javaText); err != nil {
		return nil, err
	}
	for start := 0; ; {
		end, err := tare.Call[int](ctx, breaker, "next")
		if err != nil || end < 0 {
			return sentences, err
		}
		sentence, err := tare.Call[string](ctx, javaText, "substring", start, end)
		if err != nil {
			return nil, err
		}
		sentences, start = append(sentences, strings.TrimSpace(sentence)), end
	}
}
