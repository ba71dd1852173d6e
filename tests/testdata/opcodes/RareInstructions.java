// uses: Assembler ByteLoader Report
import java.lang.reflect.Method;
import java.util.stream.IntStream;

/** What javac seldom or never emits: every form of dup, pop and swap, wide, goto_w, subroutines, unmasked narrow values. */
public class RareInstructions {
    static final int STATIC = Assembler.PUBLIC | Assembler.STATIC;

    static Object call(Assembler code, Object... args) throws Exception {
        Method method = new ByteLoader().define(code.bytes()).getDeclaredMethods()[0];
        return method.invoke(null, args);
    }

    static String descriptor(char kind) { return kind == 'A' ? "Ljava/lang/Object;" : String.valueOf(kind); }

    /** Called with the shuffled values still on the caller's stack, where the collector has to find the references. */
    public static void collect() { System.gc(); }

    /** Pushes values of the kinds in before, runs one instruction, and prints what is left, top first. */
    static void shuffle(String name, int opcode, String before, String after) throws Exception {
        Assembler a = new Assembler("Shuffle");
        IntStream.Builder code = IntStream.builder();
        StringBuilder signature = new StringBuilder("(");
        Object[] args = new Object[before.length()];
        for (int i = 0, slot = 0; i < args.length; i++) {
            char kind = before.charAt(i);
            signature.append(descriptor(kind));
            code.add(Assembler.ILOAD + "IJFDA".indexOf(kind)).add(slot);
            slot += kind == 'J' || kind == 'D' ? 2 : 1;
            args[i] = new Object[] {-i - 1, (1L << 40) + i, i + 0.5f, i + 0.25, new StringBuilder("object").append(i)}["IJFDA".indexOf(kind)];
        }
        code.add(opcode).add(Assembler.INVOKESTATIC).add(a.methodRef("RareInstructions", "collect", "()V"));
        for (int i = after.length() - 1; i >= 0; i--) {
            String print = "(".concat(descriptor(after.charAt(i))).concat(")V");
            code.add(Assembler.INVOKESTATIC).add(a.methodRef("RareInstructions", "print", print));
        }
        System.out.print(String.join(" ", name, before, "leaves"));
        call(a.method(STATIC, "run", signature.append(")V").toString(), code.add(Assembler.RETURN).build().toArray()), args);
        System.out.println();
    }

    public static void print(int value) { print((Object) value); }
    public static void print(long value) { print((Object) value); }
    public static void print(float value) { print((Object) value); }
    public static void print(double value) { print((Object) value); }
    public static void print(Object value) { System.out.print(" ".concat(value.toString())); }

    static void shuffles() throws Exception {
        shuffle("nop", Assembler.NOP, "IA", "IA");
        shuffle("pop", Assembler.POP, "AI", "A");
        shuffle("pop2", Assembler.POP2, "FAI", "F");
        shuffle("pop2", Assembler.POP2, "AJ", "A");
        shuffle("swap", Assembler.SWAP, "AI", "IA");
        shuffle("swap", Assembler.SWAP, "FA", "AF");
        shuffle("dup", Assembler.DUP, "IA", "IAA");
        shuffle("dup_x1", Assembler.DUP_X1, "IA", "AIA");
        shuffle("dup_x2", Assembler.DUP_X2, "AFI", "IAFI");
        shuffle("dup_x2", Assembler.DUP_X2, "DA", "ADA");
        shuffle("dup2", Assembler.DUP2, "AF", "AFAF");
        shuffle("dup2", Assembler.DUP2, "J", "JJ");
        shuffle("dup2_x1", Assembler.DUP2_X1, "IAF", "AFIAF");
        shuffle("dup2_x1", Assembler.DUP2_X1, "AD", "DAD");
        shuffle("dup2_x2", Assembler.DUP2_X2, "AIFA", "FAAIFA");
        shuffle("dup2_x2", Assembler.DUP2_X2, "IAJ", "JIAJ");
        shuffle("dup2_x2", Assembler.DUP2_X2, "DAI", "AIDAI");
        shuffle("dup2_x2", Assembler.DUP2_X2, "JD", "DJD");
    }

    static void wideLocals() throws Exception {
        Object[] values = {-5, 1L << 40, 1.5f, 2.25, "text"};
        for (int kind = 0; kind < values.length; kind++) {
            String type = descriptor("IJFDA".charAt(kind));
            int load = Assembler.ILOAD + kind, store = Assembler.ISTORE + kind, slot = Assembler.word(300);
            Report.show("wide", call(new Assembler("Wide").method(STATIC, "run", String.join(type, "(", ")", ""),
                    load, 0, Assembler.WIDE, store, slot, Assembler.WIDE, load, slot, Assembler.IRETURN + kind), values[kind]));
        }
        Report.show("wide iinc", call(new Assembler("Wide").method(STATIC, "run", "()I",
                Assembler.ICONST_1, Assembler.WIDE, Assembler.ISTORE, Assembler.word(399),
                Assembler.WIDE, Assembler.IINC, Assembler.word(399), Assembler.word(-32768),
                Assembler.WIDE, Assembler.ILOAD, Assembler.word(399), Assembler.IRETURN)));
    }

    static void jumps() throws Exception {
        Report.show("goto_w", call(new Assembler("Jump").method(STATIC, "run", "()I",
                /* 0 */ Assembler.GOTO_W, 0, 0, 0, 6,
                /* 5 */ Assembler.IRETURN,
                /* 6 */ Assembler.BIPUSH, 42, Assembler.GOTO_W, Assembler.word(-1), Assembler.word(-3))));
        Report.show("jsr and ret", call(new Assembler("Subroutine").method(STATIC, "run", "(I)I",
                /* 0 */ Assembler.JSR, Assembler.word(11),
                /* 3 */ Assembler.JSR_W, 0, 0, 0, 8,
                /* 8 */ Assembler.ILOAD, 0, Assembler.IRETURN,
                /* 11 */ Assembler.ASTORE, 1, Assembler.IINC, 0, 10, Assembler.JSR, Assembler.word(5), Assembler.RET, 1,
                /* 21 */ Assembler.WIDE, Assembler.ASTORE, Assembler.word(300), Assembler.IINC, 0, 100,
                Assembler.WIDE, Assembler.RET, Assembler.word(300)), 1));
    }

    /** Returns and stores cut an int down to the declared type, even where the bytecode does not. */
    static void narrowing() throws Exception {
        for (String type : new String[] {"Z", "B", "C", "S"}) {
            Assembler a = new Assembler("Narrow").field(STATIC, "field", type);
            int field = a.fieldRef("Narrow", "field", type);
            String cut = "(I)".concat(type);
            a.method(STATIC, "cut", cut, Assembler.ILOAD, 0, Assembler.IRETURN);
            a.method(STATIC, "returned", "(I)I", Assembler.ILOAD, 0, Assembler.INVOKESTATIC, a.methodRef("Narrow", "cut", cut), Assembler.IRETURN);
            a.method(STATIC, "stored", "(I)I", Assembler.ILOAD, 0, Assembler.PUTSTATIC, field, Assembler.GETSTATIC, field, Assembler.IRETURN);
            Class<?> narrow = new ByteLoader().define(a.bytes());
            Report.show(type, narrow.getMethod("returned", int.class).invoke(null, 0x1fffe), narrow.getMethod("stored", int.class).invoke(null, 0x1fffe));
        }
        boolean[] flags = {true};
        call(new Assembler("Flags").method(STATIC, "run", "([Z)V",
                Assembler.ALOAD, 0, Assembler.ICONST_0, Assembler.BIPUSH, 2, Assembler.BASTORE, Assembler.RETURN), flags);
        Report.show("2 stored in a boolean array", flags);
    }

    public static void main(String[] args) throws Exception {
        shuffles();
        wideLocals();
        jumps();
        narrowing();
    }
}
