package builders

import "reflect"

// unshare replaces every slice and map that value holds with a copy. It stops at
// pointers and interfaces, where a deep-copy library would go on: those are
// references, and a test may compare them by identity.
func unshare[T any](value *T) {
	unshareValue(reflect.ValueOf(value).Elem())
}

func unshareValue(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			field := v.Field(i)
			// Going through the address makes unexported fields settable.
			unshareValue(reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem())
		}
	case reflect.Array:
		unshareElements(v)
	case reflect.Slice:
		if !v.IsNil() {
			v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
			unshareElements(v)
		}
	case reflect.Map:
		if !v.IsNil() {
			v.Set(copyMap(v))
		}
	default:
	}
}

func unshareElements(list reflect.Value) {
	for i := range list.Len() {
		unshareValue(list.Index(i))
	}
}

func copyMap(original reflect.Value) reflect.Value {
	copied := reflect.MakeMapWithSize(original.Type(), original.Len())
	for key, value := range original.Seq2() {
		element := reflect.New(value.Type()).Elem()
		element.Set(value)
		unshareValue(element)
		copied.SetMapIndex(key, element)
	}
	return copied
}
