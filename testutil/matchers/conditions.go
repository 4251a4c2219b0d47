// Package matchers holds gomega matchers for status conditions and for streams of
// signed events.
package matchers

import (
	"fmt"
	"reflect"
	"strconv"
)

// condition is what the matchers need of a metav1.Condition or a look-alike.
type condition struct {
	conditionType string
	status        string
	fromBool      bool
	reason        string
	message       string
}

// is compares exactly, except that a bool status matches both "True" and "true".
func (c condition) is(conditionType, status string) bool {
	sameBool := c.fromBool && status == strconv.FormatBool(c.status == "True")
	return c.conditionType == conditionType && (c.status == status || sameBool)
}

// explanation is the reason and the message, as a suffix for the condition's line.
func (c condition) explanation() string {
	switch {
	case c.reason != "" && c.message != "":
		return fmt.Sprintf(" (%s: %s)", c.reason, c.message)
	case c.reason != "" || c.message != "":
		return fmt.Sprintf(" (%s)", c.reason+c.message)
	}
	return ""
}

// readConditions refuses anything but a list of conditions, even an empty list, so
// that a negated matcher cannot pass on the wrong value.
func readConditions(actual any) ([]condition, error) {
	list := reflect.ValueOf(actual)
	if list.Kind() != reflect.Slice && list.Kind() != reflect.Array {
		return nil, notConditions(actual)
	}
	if element := list.Type().Elem(); element.Kind() != reflect.Interface && !isConditionType(element) {
		return nil, notConditions(actual)
	}

	conditions := make([]condition, list.Len())
	for i := range conditions {
		element := list.Index(i)
		if element.Kind() == reflect.Interface {
			element = element.Elem()
		}
		if element.IsValid() && !isConditionType(element.Type()) {
			return nil, notConditions(actual)
		}
		c, ok := readCondition(reflect.Indirect(element))
		if !ok {
			return nil, fmt.Errorf("condition %d of the %T is nil", i, actual)
		}
		conditions[i] = c
	}
	return conditions, nil
}

func notConditions(actual any) error {
	return fmt.Errorf("expected a slice of conditions, such as obj.Status.Conditions, "+
		"each with a string Type and a string or bool Status; got %T", actual)
}

func isConditionType(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return false
	}
	conditionType, hasType := t.FieldByName("Type")
	status, hasStatus := t.FieldByName("Status")
	return hasType && conditionType.Type.Kind() == reflect.String &&
		hasStatus && (status.Type.Kind() == reflect.String || status.Type.Kind() == reflect.Bool)
}

func readCondition(v reflect.Value) (c condition, ok bool) {
	if !v.IsValid() {
		return condition{}, false
	}
	conditionType := field(v, "Type")
	status := field(v, "Status")
	if !conditionType.IsValid() || !status.IsValid() {
		return condition{}, false
	}
	c = condition{
		conditionType: conditionType.String(),
		status:        text(status),
		fromBool:      status.Kind() == reflect.Bool,
		reason:        text(field(v, "Reason")),
		message:       text(field(v, "Message")),
	}
	return c, true
}

// field is FieldByName without its panic on a nil embedded pointer.
func field(v reflect.Value, name string) reflect.Value {
	declared, found := v.Type().FieldByName(name)
	if !found {
		return reflect.Value{}
	}
	value, _ := v.FieldByIndexErr(declared.Index)
	return value
}

func text(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.String:
		return v.String()
	case v.Kind() != reflect.Bool:
		return ""
	case v.Bool():
		return "True"
	}
	return "False"
}
