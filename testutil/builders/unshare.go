package builders

import "reflect"

// unshare replaces every slice and map that value holds with a copy. It stops at
// pointers, which a deep-copy library would follow: those are references, and a
// test may compare them by identity.
func unshare[T any](value *T) {
	copiesUnderWay{}.unshare(reflect.ValueOf(value).Elem())
}

// copiesUnderWay holds the copies of the slices and maps around the current value,
// so that one which holds itself is copied once.
type copiesUnderWay map[collection]reflect.Value

type collection struct {
	kind    reflect.Type
	address uintptr
	length  int
}

func (c copiesUnderWay) unshare(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			field := v.Field(i)
			// Going through the address makes unexported fields settable.
			c.unshare(reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem())
		}
	case reflect.Array:
		for i := range v.Len() {
			c.unshare(v.Index(i))
		}
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(c.copyOf(v.Elem()))
		}
	case reflect.Slice, reflect.Map:
		if !v.IsNil() {
			v.Set(c.copyCollection(v))
		}
	default:
	}
}

func (c copiesUnderWay) copyOf(original reflect.Value) reflect.Value {
	copied := reflect.New(original.Type()).Elem()
	copied.Set(original)
	c.unshare(copied)
	return copied
}

func (c copiesUnderWay) copyCollection(original reflect.Value) reflect.Value {
	id := collection{original.Type(), original.Pointer(), original.Len()}
	if copied, holdsItself := c[id]; holdsItself {
		return copied
	}
	defer delete(c, id)
	if original.Kind() == reflect.Map {
		c[id] = reflect.MakeMapWithSize(id.kind, id.length)
		for key, value := range original.Seq2() {
			c[id].SetMapIndex(key, c.copyOf(value))
		}
		return c[id]
	}
	copied := reflect.AppendSlice(reflect.MakeSlice(id.kind, 0, id.length), original)
	c[id] = copied
	for i := range id.length {
		c.unshare(copied.Index(i))
	}
	return copied
}
