// uses: Assembler Linking Report
/** try-finally as compilers wrote it before Java 6, with jsr and ret. */
public class Subroutines extends Linking {
    /** Called from the subroutines, while return addresses and references share their frames. */
    public static void step(int n) {
        Report.show("step", n);
        System.gc();
        if (n == 0) throw new IllegalStateException();
    }

    static void call(String label, Assembler a) {
        Linking loader = new Linking().add(a, 46);
        for (int n = 0; n < 3; n++) {
            Object[] args = {n, new StringBuilder("kept")};
            try {
                Report.show(label, loader.loadClass("T").getMethod("m", int.class, Object.class).invoke(null, args));
            } catch (ReflectiveOperationException e) {
                Report.show(label, e.getCause());
            }
        }
    }

    public static void main(String[] args) {
        String type = "(ILjava/lang/Object;)Ljava/lang/Object;";
        Assembler a = new Assembler("T");
        int step = a.methodRef("Subroutines", "step", "(I)V");
        call("finally", a.catching(0, 5, 11, 0).method(SHARED, "m", type,
                /*  0 */ Assembler.ILOAD, 0, Assembler.INVOKESTATIC, step,
                /*  5 */ Assembler.JSR, Assembler.word(14), Assembler.ALOAD, 1, Assembler.ARETURN,
                /* 11 */ Assembler.ASTORE, 0, Assembler.JSR, Assembler.word(6), Assembler.ALOAD, 0, Assembler.ATHROW,
                /* 19 */ Assembler.ASTORE, 2, Assembler.BIPUSH, 7, Assembler.INVOKESTATIC, step, Assembler.RET, 2));

        a = new Assembler("T");
        step = a.methodRef("Subroutines", "step", "(I)V");
        call("nested, returning for the outer", a.method(SHARED, "m", type,
                /*  0 */ Assembler.JSR, Assembler.word(9), Assembler.JSR, Assembler.word(6), Assembler.ALOAD, 1, Assembler.ARETURN,
                /*  9 */ Assembler.ASTORE, 2, Assembler.JSR, Assembler.word(5), Assembler.ACONST_NULL, Assembler.ARETURN,
                /* 16 */ Assembler.ILOAD, 0, Assembler.INVOKESTATIC, step, Assembler.ASTORE, 3, Assembler.RET, 2));

        a = new Assembler("T");
        step = a.methodRef("Subroutines", "step", "(I)V");
        call("left by a jump", a.method(SHARED, "m", type,
                /*  0 */ Assembler.JSR, Assembler.word(7), Assembler.ALOAD, 1, Assembler.ARETURN, Assembler.NOP,
                /*  7 */ Assembler.ASTORE, 2, Assembler.IINC, 0, 255, Assembler.ILOAD, 0, Assembler.IFEQ, Assembler.word(-14), Assembler.ILOAD, 0,
                /* 19 */ Assembler.INVOKESTATIC, step, Assembler.RET, 2));

        call("dead code that makes no sense", new Assembler("T").method(SHARED, "m", type, Assembler.ALOAD, 1, Assembler.ARETURN, Assembler.POP, Assembler.IADD, Assembler.ILOAD, 1, Assembler.ATHROW));
        call("null in a subroutine", new Assembler("T").method(SHARED, "m", type,
                /*  0 */ Assembler.JSR, Assembler.word(6), Assembler.ALOAD, 1, Assembler.ARETURN,
                /*  6 */ Assembler.ASTORE, 2, Assembler.ACONST_NULL, Assembler.ASTORE, 3, Assembler.ALOAD, 3, Assembler.ATHROW));
    }
}
