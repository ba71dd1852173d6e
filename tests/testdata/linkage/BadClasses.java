// uses: Assembler Linking Report
import java.util.Arrays;

/** Each fault in a class file has its own error, which comes when the class is defined or when it is linked. */
public class BadClasses extends Linking {
    static void load(String label, byte[] bytes) {
        Linking loader = new Linking().add("T", bytes);
        Report.thrownType(label + ", loading", () -> loader.loadClass("T"));
        loader.initialize(label + ", first use", "T");
        loader.initialize(label + ", second use", "T");
    }

    static byte[] patched(int version, int at, int value) {
        byte[] bytes = new Assembler("T").bytes(version);
        bytes[at] = (byte) value;
        return bytes;
    }

    static Assembler unsafe(Assembler a) { return a.method(SHARED, "unused", "()Ljava/lang/Object;", Assembler.ICONST_1, Assembler.ARETURN); }

    static Assembler converts(String from, String to) {
        return new Assembler("T").method(SHARED, "m", "(L" + from + ";)L" + to + ";", Assembler.ALOAD, 0, Assembler.ARETURN);
    }

    public static void main(String[] args) {
        byte[] sound = new Assembler("T").bytes();
        load("sound", sound);
        load("empty", new byte[0]);
        load("cut short", Arrays.copyOf(sound, sound.length - 1));
        load("too long", Arrays.copyOf(sound, sound.length + 1));
        load("magic", patched(52, 0, 0));
        load("duplicate field", new Assembler("T").field(0, "f", "I").field(0, "f", "I").bytes());
        load("too old", new Assembler("T").bytes(44));
        load("too new", new Assembler("T").bytes(200));
        load("old minor version", patched(55, 5, 3));
        load("new minor version", patched(56, 5, 3));
        load("wrong name", new Assembler("U").bytes());
        load("module", new Assembler(0x8000, "T", OBJECT).bytes(53));
        load("unsafe", unsafe(new Assembler("T")).bytes(52));
        load("unsafe and old", unsafe(new Assembler("T")).bytes(45));
        for (int version = 49; version <= 51; version++) {
            load("no stack map in " + version, new Assembler("T").method(SHARED, "m", "()V", Assembler.ICONST_0, Assembler.IFEQ, Assembler.word(3), Assembler.RETURN).bytes(version));
        }
        for (int version : new int[] {49, 52}) {
            load("missing class as itself", converts("Absent", "Absent").bytes(version));
            load("missing class as an interface", converts("Absent", "java/lang/Runnable").bytes(version));
            load("missing class as a class", converts("Absent", "java/lang/Number").bytes(version));
            Assembler a = new Assembler("T");
            load("missing exception", a.catching(0, 1, 1, a.type("Absent")).method(SHARED, "m", "()V", Assembler.RETURN, Assembler.ATHROW).bytes(version));
        }

        Linking loader = new Linking().add(unsafe(new Assembler("Bad"))).add(new Assembler(OPEN, "Child", "Bad"))
                .add(unsafe(new Assembler(CONTRACT, "BadContract", OBJECT))).add(new Assembler(OPEN, "Signer", OBJECT, "BadContract"));
        loader.initialize("unsafe superclass", "Child");
        loader.initialize("unsafe interface", "Signer");
        loader.run("names an unsafe class", a -> code(Assembler.LDC_W, a.type("Bad")));
        loader.run("calls an unsafe class", a -> code(Assembler.INVOKESTATIC, a.methodRef("Bad", "unused", "()Ljava/lang/Object;")));
        Report.thrownType("reflects on an unsafe class", () -> loader.loadClass("Bad").getDeclaredMethods());

        loader.add(new Assembler(OPEN, "Hen", "Egg")).add(new Assembler(OPEN, "Egg", "Hen"))
                .add(new Assembler(CONTRACT, "Up", OBJECT, "Down")).add(new Assembler(CONTRACT, "Down", OBJECT, "Up"));
        loader.run("ring of classes", a -> code(Assembler.NEW, a.type("Hen")));
        loader.initialize("ring of interfaces", "Up");

        loader.add(new Assembler("Failing").method(Assembler.STATIC, "<clinit>", "()V", Assembler.ACONST_NULL, Assembler.ATHROW).field(SHARED, "f", "I"));
        loader.run("failing initializer", a -> code(Assembler.GETSTATIC, a.fieldRef("Failing", "f", "I")));
        loader.add(new Assembler("Old").method(0, "<clinit>", "()V", Assembler.ACONST_NULL, Assembler.ATHROW), 50);
        loader.initialize("old initializer that is not static", "Old");
    }
}
