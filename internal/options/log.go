package options

import (
	"slices"
	"strings"
)

// logTopic is a HotSpot tag set under which Tare has something to say.
type logTopic struct {
	tags []string
	// wildcardLevel is the least level at which a wildcard selects the topic. Its own name does at info.
	wildcardLevel logLevel
	enabled       *bool
	output        *string
}

type logLevel int

// ORDER: as in logLevels.
const (
	logInfo logLevel = 3 + iota
	logDebug
)

const logLevels = "off error warning info debug trace"

func (p *parser) logTopics() []logTopic {
	return []logTopic{
		{[]string{"gc"}, logInfo, &p.LogGC, &p.LogOutputs.GC},
		{[]string{"gc", "heap", "coops"}, logDebug, &p.LogCoops, &p.LogOutputs.Coops},
		{[]string{"class", "load"}, logInfo, &p.VerboseClass, &p.LogOutputs.Class},
	}
}

// log applies what follows -Xlog: in an argument: selections[:output[:decorators[:output options]]].
// Decorators and output options are ignored.
func (p *parser) log(value string) error {
	selections, rest, _ := strings.Cut(value, ":")
	output, _, _ := strings.Cut(rest, ":")
	if before, quoted, ok := strings.Cut(rest, `"`); ok && !strings.Contains(before, ":") {
		output, _, _ = strings.Cut(quoted, `"`)
	}
	if output = strings.TrimPrefix(output, "file="); output == "stdout" {
		output = ""
	}
	switch selections {
	case "async":
		return nil
	case "disable":
		for _, topic := range p.logTopics() {
			*topic.enabled = false
		}
		return nil
	case "":
		selections = "all"
	}
	for selection := range strings.SplitSeq(strings.ToLower(selections), ",") {
		if err := p.selectLog(selection, output); err != nil {
			return err
		}
	}
	return nil
}

// selectLog applies one selection: tag[+tag...][*][=level].
func (p *parser) selectLog(selection, output string) error {
	tagList, levelName, hasLevel := strings.Cut(selection, "=")
	level := logInfo
	if hasLevel {
		if level = logLevel(slices.Index(strings.Fields(logLevels), levelName)); level < 0 {
			return p.invalidLog("level", levelName, logLevels)
		}
	}
	tagList, wildcard := strings.CutSuffix(tagList, "*")
	tags := strings.Split(tagList, "+")
	if tagList == "all" {
		tags, wildcard = nil, true
	}
	for _, tag := range tags {
		if !slices.Contains(strings.Fields(hotSpotLogTags), tag) {
			return p.invalidLog("tag", tag, hotSpotLogTags)
		}
	}
	for _, topic := range p.logTopics() {
		lacksOne := slices.ContainsFunc(tags, func(tag string) bool { return !slices.Contains(topic.tags, tag) })
		named := len(tags) == len(topic.tags)
		switch {
		case lacksOne || !named && !wildcard:
		case level >= topic.wildcardLevel || named && level >= logInfo:
			*topic.enabled, *topic.output = true, output
		case *topic.output == output: // a level holds for one output only
			*topic.enabled = false
		}
	}
	return nil
}

func (p *parser) invalidLog(what, word, known string) error {
	err := unrecognized("Invalid -Xlog option '"+p.argument+"': unknown "+what+" '"+word+"'", nearest(word, strings.FieldsSeq(known)))
	err.unknown = false
	return err
}
