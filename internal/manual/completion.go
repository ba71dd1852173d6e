package manual

import (
	"embed"
	"fmt"
	"regexp"
	"strings"
	"text/template"
)

//go:embed *.tmpl
var scripts embed.FS

// Completion returns the script that completes the program's command line in bash, zsh or fish.
func (p *Program) Completion(shell string) (string, error) {
	if shell != "bash" && shell != "zsh" && shell != "fish" {
		return "", fmt.Errorf("there is no completion for %q: name bash, zsh or fish", shell)
	}
	quote := func(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
	if shell == "fish" {
		quote = func(text string) string { return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(text) + "'" }
	}
	script, err := template.New(shell+".tmpl").Funcs(template.FuncMap{
		"quote": quote,
		"entry": func(name, help string) string { // as zsh's _describe takes it
			return quote(strings.TrimSuffix(strings.ReplaceAll(name, ":", `\:`)+":"+firstLine(help), ":"))
		},
		"line": firstLine,
	}).ParseFS(scripts, shell+".tmpl")
	if err != nil {
		return "", err
	}
	var out strings.Builder
	err = script.Execute(&out, p)
	return out.String(), err
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// Choices returns the words that the command's last operand can be, if its synopsis lists them.
func (c Command) Choices() []string {
	if list := regexp.MustCompile(` [a-z-]+(\|[a-z-]+)+$`).FindString(c.Synopsis); list != "" {
		return strings.Split(list[1:], "|")
	}
	return nil
}
