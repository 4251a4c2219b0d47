package config

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/spelling"
)

// decoder fills Go values from YAML nodes. Unlike the YAML library's own, it
// reports the key and line of each mistake and records where each key was set.
type decoder struct {
	// origin lacks the line.
	origin  Origin
	base    string // what a Path is relative to
	origins map[string]Origin
	// others lists every dotted key of the config, to suggest where a misplaced key belongs.
	others []string
	// adds adds to a map or a list, instead of replacing it.
	adds bool
	// layer, if it is set, collects each key's node.
	layer layer
}

func (d *decoder) where(node *yaml.Node) Origin {
	origin := d.origin
	if origin.Kind != FromVariable && origin.Kind != FromFlag {
		origin.Line = node.Line
	}
	return origin
}

func (d *decoder) errorf(node *yaml.Node, key, format string, args ...any) error {
	if key != "" {
		key += ": "
	}
	return fault.Usage("%s: %s%s", d.where(node), key, fmt.Sprintf(format, args...))
}

func (d *decoder) decode(node *yaml.Node, into reflect.Value, key string, choices []string) error {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	rule, isRule := into.Addr().Interface().(*Rule)
	if node.Tag == "!!null" && into.Kind() != reflect.Pointer && !isRule {
		return nil
	}
	if d.origins != nil {
		d.origins[key] = d.where(node)
	}
	if d.layer != nil && kindOf(into) != reflect.Struct {
		// What is inside a list or a map is not a key of the layer.
		return d.collect(key, node).decoder.decode(node, into, key, choices)
	} else if d.layer != nil {
		d.collect(key, node)
	}
	if into.Type() == reflect.TypeFor[Overlay]() {
		return nil
	}
	if isRule {
		return d.decodeRule(node, into, key, rule)
	}
	switch kindOf(into) {
	case reflect.Pointer:
		if into.IsNil() {
			into.Set(reflect.New(into.Type().Elem()))
		}
		return d.decode(node, into.Elem(), key, choices)
	case reflect.Struct:
		return d.decodeStruct(node, into, key)
	case reflect.Map:
		return d.decodeMap(node, into, key)
	case reflect.Slice:
		return d.decodeList(node, into, key, choices)
	}
	if err := d.decodeScalar(node, into, choices); err != nil {
		return d.errorf(node, key, "%v", err)
	}
	return nil
}

func (d *decoder) collect(key string, node *yaml.Node) *setting {
	found := &setting{node: node, decoder: *d}
	found.decoder.layer = nil
	d.layer[key] = found
	return found
}

// decodeRule enables any rule that is mentioned. A boolean may replace the rule's keys.
func (d *decoder) decodeRule(node *yaml.Node, into reflect.Value, key string, rule *Rule) error {
	enabled := true
	if node.Tag != "!!null" && node.Kind != yaml.MappingNode {
		var ok bool
		enabled, ok = parseBool(node.Value)
		if !ok {
			return d.errorf(node, key, "want true, false or the rule's keys, not %s", describe(node))
		}
	}
	implied := &yaml.Node{Kind: yaml.ScalarNode, Value: strconv.FormatBool(enabled), Line: node.Line}
	err := d.decode(implied, reflect.ValueOf(&rule.Enabled).Elem(), join(key, "enabled"), nil)
	if err != nil || node.Kind != yaml.MappingNode {
		return err
	}
	return d.decodeStruct(node, into, key)
}

func (d *decoder) decodeStruct(node *yaml.Node, into reflect.Value, key string) error {
	fields := fieldsOf(into)
	return d.eachPair(node, key, func(name, value *yaml.Node) error {
		field, known := fields[name.Value]
		if !known {
			hint := d.suggest(key, name.Value, fields)
			return d.errorf(name, "", "unknown key %q; %s", join(key, name.Value), hint)
		}
		return d.decode(value, field.value, join(key, name.Value), field.choices)
	})
}

func (d *decoder) suggest(parent, name string, fields map[string]field) string {
	names := slices.Sorted(maps.Keys(fields))
	nearest, near := spelling.Nearest(name, names)
	if near {
		return fmt.Sprintf("did you mean %q?", join(parent, nearest))
	}
	if slices.Contains(d.others, join(parent, name)) {
		return "write each part of a dotted key on a level of its own"
	}
	elsewhere := slices.DeleteFunc(slices.Clone(d.others), func(other string) bool {
		return other != name && !strings.HasSuffix(other, "."+name)
	})
	if moved, _ := spelling.Nearest(join(parent, name), elsewhere); moved != "" {
		return fmt.Sprintf("did you mean %q?", moved)
	}
	if nearest == "" {
		return "it takes no keys"
	}
	return fmt.Sprintf("the nearest is %q, of: %s", join(parent, nearest), strings.Join(names, ", "))
}

// replacing returns the decoder for the items of a map or a list, each of which is set as a whole.
func (d decoder) replacing() *decoder {
	d.adds = false
	return &d
}

func (d *decoder) decodeMap(node *yaml.Node, into reflect.Value, key string) error {
	if !d.adds {
		into.Set(reflect.MakeMap(into.Type()))
	}
	d = d.replacing()
	return d.eachPair(node, key, func(name, value *yaml.Node) error {
		item := reflect.New(into.Type().Elem()).Elem()
		if d.origins != nil {
			// An entry with no value is still an entry.
			d.origins[join(key, name.Value)] = d.where(name)
		}
		if err := d.decode(value, item, join(key, name.Value), nil); err != nil {
			return err
		}
		into.SetMapIndex(reflect.ValueOf(name.Value).Convert(into.Type().Key()), item)
		return nil
	})
}

func (d *decoder) decodeList(node *yaml.Node, into reflect.Value, key string, choices []string) error {
	if node.Kind != yaml.SequenceNode {
		return d.errorf(node, key, "want a list, such as [a, b], not %s", describe(node))
	}
	if !d.adds {
		into.Set(reflect.MakeSlice(into.Type(), 0, len(node.Content)))
	}
	d = d.replacing()
	first := into.Len()
	into.Set(reflect.AppendSlice(into, reflect.MakeSlice(into.Type(), len(node.Content), len(node.Content))))
	for i, item := range node.Content {
		if item.Tag == "!!null" {
			return d.errorf(item, key, "item %d is empty; fill it in or remove it", i+1)
		}
		if err := d.decode(item, into.Index(first+i), join(key, strconv.Itoa(first+i)), choices); err != nil {
			return err
		}
	}
	return nil
}

// eachPair visits merged (<<) pairs first, so that a mapping's own keys win.
func (d *decoder) eachPair(node *yaml.Node, key string, visit func(name, value *yaml.Node) error) error {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if node.Kind != yaml.MappingNode {
		return d.errorf(node, key, "want keys and values, not %s", describe(node))
	}
	var own [][]*yaml.Node
	seen := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		name := pair[0]
		if name.Tag == "!!merge" {
			sources := pair[1:]
			if pair[1].Kind == yaml.SequenceNode {
				sources = pair[1].Content
			}
			for _, source := range slices.Backward(sources) {
				if err := d.eachPair(source, key, visit); err != nil {
					return err
				}
			}
			continue
		}
		if err := checkText(name); err != nil {
			return d.errorf(name, key, "%v", err)
		}
		if line, twice := seen[name.Value]; twice {
			return d.errorf(name, join(key, name.Value), "also set on line %d; keep one of the two", line)
		}
		seen[name.Value] = name.Line
		own = append(own, pair)
	}
	for _, pair := range own {
		if err := visit(pair[0], pair[1]); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) decodeScalar(node *yaml.Node, into reflect.Value, choices []string) error {
	text := node.Value
	switch target := into.Addr().Interface().(type) {
	case *time.Duration:
		duration, err := time.ParseDuration(text)
		if _, notNumber := strconv.ParseFloat(text, 64); err != nil && notNumber == nil {
			return fmt.Errorf("%s has no unit; write %[1]ss for seconds or %[1]sm for minutes", text)
		}
		if err != nil || duration < 0 {
			return fmt.Errorf("want a duration such as 500ms, 90s or 5m, not %s", describe(node))
		}
		*target = duration
	case *Size:
		bytes, err := humanize.ParseBytes(text)
		if err != nil || bytes > math.MaxInt64 || strings.Trim(text, "0123456789.") == "" {
			return fmt.Errorf("want a size with a unit, such as 10GiB, not %s", describe(node))
		}
		*target = Size(bytes)
	case *Percent:
		value, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
		if inRange := value >= 0 && value <= 100; err != nil || !inRange {
			return fmt.Errorf("want a percentage from 0 to 100, not %s", describe(node))
		}
		*target = Percent(value)
	case *bool:
		value, ok := parseBool(text)
		if !ok {
			return fmt.Errorf("want true or false, not %s", describe(node))
		}
		*target = value
	case *int:
		value, err := strconv.Atoi(text)
		if err != nil || value < 0 {
			return fmt.Errorf("want a whole number, 0 or more, not %s", describe(node))
		}
		*target = value
	default:
		if err := checkText(node); err != nil {
			return err
		}
		if typographicQuotes.MatchString(text) && node.Style == 0 {
			return fmt.Errorf("%s is in typographic quotes, which YAML takes for part of the text; use plain ones", text)
		}
		if len(choices) > 0 && !slices.Contains(choices, text) {
			hint := spelling.Hint(text, choices)
			return fmt.Errorf("want one of %s, not %q%s", strings.Join(choices, ", "), text, hint)
		}
		if _, isPath := target.(*Path); isPath && text != "" && text != "-" {
			text = resolve(d.base, expandHome(text))
		}
		into.SetString(text)
	}
	return nil
}

var typographicQuotes = regexp.MustCompile(`^[“‘„].*[”’“]$`)

// parseBool also accepts the booleans of YAML 1.1.
func parseBool(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "yes", "on":
		return true, true
	case "no", "off":
		return false, true
	}
	value, err := strconv.ParseBool(text)
	return value, err == nil
}

func checkText(node *yaml.Node) error {
	if node.Kind != yaml.ScalarNode {
		return fmt.Errorf("want text, not %s", describe(node))
	}
	if strings.ContainsRune(node.Value, '\ufffd') {
		return fmt.Errorf("%q is not UTF-8 and its code page cannot be known; save the file as UTF-8", node.Value)
	}
	return nil
}

func describe(node *yaml.Node) string {
	switch node.Kind {
	case yaml.MappingNode:
		return "keys and values"
	case yaml.SequenceNode:
		return "a list"
	}
	return strconv.Quote(node.Value)
}

func join(parent, name string) string {
	if parent == "" {
		return name
	}
	return parent + "." + name
}
