package tare_test

import (
	"testing"

	"github.com/tare-vm/tare"
	"github.com/tare-vm/tare/internal/javatest"
)

func TestQAndUTypesAreBoxed(t *testing.T) {
	const source = `
class public interface abstract Step {
  method public abstract next (Qjava/lang/Long;)Ujava/lang/Object;
}
class public Walker {
  method public static walk (LStep;Qjava/lang/Long;)Ujava/lang/Object; {
    aload_0
    aload_1
    invokeinterface Step next (Qjava/lang/Long;)Ujava/lang/Object;
    areturn
  }
}`
	jdk := javatest.JDKs(t)[0]
	vm := must(tare.New(tare.Config{JavaHome: jdk.Home, ClassPath: []string{javatest.AssembleText(t, jdk, source)}, Flags: []string{"--enable-preview"}}))
	defer func() { check(t, vm.Close()) }()
	step := must(vm.Class("Step").Implement(ctx, tare.Methods{"next": func(n int64) int64 { return n + 1 }}))
	gives(t, int64(1<<62+1), vm.Class("Walker"), "walk", step, int64(1<<62))
	fails[any](t, "NullPointerException", vm.Class("Walker"), "walk", step, nil)
}
