package classfile

// Check applies the format checks that an untrusted class must pass. They are not written yet.
func (f *File) Check() error { return nil }
