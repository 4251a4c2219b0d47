package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"
)

// A layer is what one file, profile or variable sets, by dotted key. Its values have been validated.
// A list, or a map of the user's own names such as env, is one value.
type layer map[string]*setting

// A setting is one layer's value for one key. Viper cannot see inside it, so
// letter case, numbers such as 1.20 and line numbers stay as they were written.
type setting struct {
	node    *yaml.Node
	decoder decoder
	// below is the setting of a lower layer that this one adds to, if any.
	below *setting
}

func (s *setting) origin() Origin { return s.decoder.where(s.node) }

// fill decodes the setting into a field, and records where each part of it was written.
func (s *setting) fill(into field, key string, origins map[string]Origin) error {
	if s.below != nil {
		if err := s.below.fill(into, key, origins); err != nil {
			return err
		}
	}
	d := s.decoder
	d.origins = origins
	d.adds = s.below != nil
	return d.decode(s.node, into.value, key, into.choices)
}

// flatten validates a node as the value of key, and returns what it sets. It overwrites scratch.
func (d decoder) flatten(node *yaml.Node, scratch reflect.Value, key string) (layer, error) {
	d.layer = layer{}
	err := d.decode(node, scratch, key, nil)
	return d.layer, err
}

// stack fills a config from layers. Viper decides which layer wins each key.
type stack struct {
	config *Config
	leaves map[string]field
	viper  *viper.Viper
}

func newStack(c *Config, defaults layer) *stack {
	// With this delimiter, viper treats a dotted key as one name.
	s := &stack{config: c, leaves: c.leaves(), viper: viper.NewWithOptions(viper.KeyDelimiter("::"))}
	for key, value := range defaults {
		s.viper.SetDefault(key, value)
	}
	return s
}

// push puts a layer above those pushed so far, and below variables and flags.
func (s *stack) push(top layer) error {
	values := map[string]any{}
	for key, value := range top {
		leaf, isLeaf := s.leaves[key]
		if !isLeaf {
			s.config.origins[key] = value.origin()
			continue
		}
		below, _ := s.viper.Get(key).(*setting)
		if below != nil && addsTo(leaf, key, below.origin(), value.origin()) {
			// The layer may be part of other stacks too.
			value = &setting{node: value.node, decoder: value.decoder, below: below}
		}
		values[key] = value
	}
	return s.viper.MergeConfigMap(values)
}

// addsTo reports whether a value adds to the one below it, instead of replacing it.
func addsTo(leaf field, key string, below, above Origin) bool {
	if leaf.value.Kind() == reflect.Map {
		return true
	}
	// Otherwise race+short would run without the race detector.
	combined := below.Profile != "" && above.Profile != ""
	return combined && (strings.HasSuffix(key, ".flags") || strings.HasSuffix(key, ".tags"))
}

// pushRuleVariables handles variables such as PLEXTEST_CHECK_RULES_WHITE_BOX, each of which can set several keys.
func (s *stack) pushRuleVariables(from Sources) error {
	scratch := defaultRules(from.Rules)
	for _, name := range slices.Sorted(maps.Keys(scratch)) {
		key := "check.rules." + name
		text := os.Getenv(EnvName(key))
		if text == "" {
			continue
		}
		d := decoder{origin: Origin{Kind: FromVariable, Source: EnvName(key)}, base: from.Cwd}
		top, err := d.flatten(nodeOf(text, reflect.Struct), reflect.ValueOf(scratch[name]).Elem(), key)
		if err != nil {
			return err
		}
		if err := s.push(top); err != nil {
			return err
		}
	}
	return nil
}

// fill sets each key of the config to the value that wins.
func (s *stack) fill(from Sources) error {
	flags := givenFlags(from.Flags)
	for _, key := range slices.Sorted(maps.Keys(s.leaves)) {
		winner, err := s.winner(key, flags[key], from.Cwd)
		if err != nil {
			return err
		}
		if winner == nil {
			continue
		}
		origins := s.config.origins
		if winner.origin().IsDefault() {
			origins = nil
		}
		if err := winner.fill(s.leaves[key], key, origins); err != nil {
			return err
		}
		s.config.settings[key] = winner
	}
	return nil
}

// winner returns the setting in force for a key, or nil for a rule's key that nothing sets.
// flag is the flag that was given for the key, if any.
func (s *stack) winner(key string, flag *pflag.Flag, cwd string) (*setting, error) {
	fromFiles, _ := s.viper.Get(key).(*setting)
	if slices.Contains(topOnlyKeys, key) {
		return fromFiles, nil
	}
	origin := Origin{Kind: FromVariable, Source: EnvName(key)}
	err := s.viper.BindEnv(key, EnvName(key))
	if flag != nil {
		origin = Origin{Kind: FromFlag, Source: "--" + flag.Name}
		err = cmp.Or(err, s.viper.BindPFlag(key, flag))
	}
	var text string
	switch value := s.viper.Get(key).(type) {
	case nil, *setting:
		return fromFiles, err
	case []string:
		text = strings.Join(value, ",")
	default:
		text = fmt.Sprint(value)
	}
	leaf := s.leaves[key]
	winner := &setting{node: nodeOf(text, leaf.value.Kind()), decoder: decoder{origin: origin, base: cwd}}
	if fromFiles != nil && addsTo(leaf, key, fromFiles.origin(), origin) {
		winner.below = fromFiles
	}
	return winner, err
}

const keyAnnotation = "plextest-config-key"

// BindFlag makes a flag, when it is given, set a config key.
func BindFlag(flags *pflag.FlagSet, name, key string) {
	if err := flags.SetAnnotation(name, keyAnnotation, []string{key}); err != nil {
		panic(err)
	}
}

func givenFlags(flags *pflag.FlagSet) map[string]*pflag.Flag {
	byKey := map[string]*pflag.Flag{}
	if flags != nil {
		flags.Visit(func(flag *pflag.Flag) {
			for _, key := range flag.Annotations[keyAnnotation] {
				byKey[key] = flag
			}
		})
	}
	return byKey
}
