// uses: Assembler Linking Report
/** Who may use a class or a member: packages, loaders, subclasses, nests, modules and final fields. */
public class Access extends Linking {
    static final int[] LEVELS = {OPEN, Assembler.PROTECTED, 0, Assembler.PRIVATE};

    static Assembler target() {
        Assembler a = new Assembler("p/Target").constructor();
        for (int level : LEVELS) {
            a.field(level | Assembler.STATIC, "s" + level, "I").field(level, "f" + level, "I").method(level, "m" + level, "()V", Assembler.RETURN);
        }
        return a;
    }

    static void members(String who, Linking loader, String name, String parent) {
        for (int level : LEVELS) {
            String self = name + level;
            loader.run(who + ", static field " + level, new Assembler(OPEN, self + "s", parent), a -> code(Assembler.GETSTATIC, a.fieldRef("p/Target", "s" + level, "I")));
            loader.run(who + ", field " + level, new Assembler(OPEN, self + "f", parent), a -> onNew(a, "p/Target", Assembler.GETFIELD, a.fieldRef("p/Target", "f" + level, "I")));
            loader.run(who + ", method of null " + level, new Assembler(OPEN, self + "m", parent), a -> code(Assembler.ACONST_NULL, Assembler.INVOKEVIRTUAL, a.methodRef("p/Target", "m" + level, "()V")));
        }
    }

    static void nestmate(String label, Linking loader, String name, String host, int version) {
        Assembler member = new Assembler(name);
        loader.run(label, member.attribute("NestHost", member.type(host)), version, a -> code(Assembler.GETSTATIC, a.fieldRef("p/Host", "secret", "I")));
    }

    static void finalFields(int version) {
        for (String method : new String[] {"<init>", "<clinit>", "other"}) {
            for (boolean isStatic : new boolean[] {false, true}) {
                Assembler a = new Assembler("Own").field(Assembler.FINAL | (isStatic ? Assembler.STATIC : 0), "f", "I").constructor();
                int field = a.fieldRef("Own", "f", "I");
                int[] store = isStatic ? code(Assembler.ICONST_1, Assembler.PUTSTATIC, field, Assembler.RETURN) : onNew(a, "Own", Assembler.ICONST_1, Assembler.PUTFIELD, field, Assembler.RETURN);
                int[] call = code();
                if (method.equals("<init>")) {
                    a.method(OPEN, method, "(I)V", join(code(Assembler.ALOAD, 0, Assembler.INVOKESPECIAL, a.methodRef(OBJECT, method, "()V")), store));
                    call = code(Assembler.NEW, a.type("Own"), Assembler.ICONST_0, Assembler.INVOKESPECIAL, a.methodRef("Own", method, "(I)V"));
                } else {
                    a.method(Assembler.STATIC, method, "()V", store);
                    if (method.equals("other")) call = code(Assembler.INVOKESTATIC, a.methodRef("Own", method, "()V"));
                }
                int[] body = call;
                new Linking().run("final field, static " + isStatic + ", in " + method + " of " + version, a, version, unused -> body);
            }
        }
    }

    public static void main(String[] args) {
        Linking loader = new Linking().add(target());
        members("neighbour", loader, "p/Near", OBJECT);
        members("stranger", loader, "q/Far", OBJECT);
        members("subclass", loader, "q/Child", "p/Target");
        members("same package name", new Linking(loader), "p/Alien", OBJECT);
        loader.add(new Assembler(OPEN, "q/Sibling", "p/Target"));
        loader.run("protected through a sibling", new Assembler(OPEN, "q/Nosy", "p/Target"), a -> code(Assembler.ACONST_NULL, Assembler.GETFIELD, a.fieldRef("q/Sibling", "f4", "I")));

        loader.add(new Assembler(0, "p/Closed", OBJECT)).add(new Assembler(Assembler.INTERFACE, "p/Club", OBJECT));
        loader.run("array of a closed class", a -> code(Assembler.LDC_W, a.type("[[Lp/Closed;")));
        loader.add(new Assembler(OPEN, "Heir", "p/Closed")).initialize("closed superclass", "Heir");
        loader.add(new Assembler(OPEN, "Joiner", OBJECT, "p/Club")).initialize("closed interface", "Joiner");
        loader.run("package that is not exported", a -> code(Assembler.INVOKESTATIC, a.methodRef("jdk/internal/misc/VM", "isBooted", "()Z")));
        loader.add(new Assembler(OPEN, "Insider", OBJECT, "sun/nio/ch/Interruptible")).initialize("interface that is not exported", "Insider");

        Assembler host = new Assembler("p/Host").field(Assembler.PRIVATE | Assembler.STATIC, "secret", "I");
        loader.add(host.attribute("NestMembers", 4, host.type("p/In"), host.type("q/Out"), host.type("p/Old"), host.type("p/Lost")));
        nestmate("nestmate", loader, "p/In", "p/Host", 55);
        nestmate("not listed", loader, "p/Claimant", "p/Host", 55);
        nestmate("listed, in another package", loader, "q/Out", "p/Host", 55);
        nestmate("listed, too old for nests", loader, "p/Old", "p/Host", 54);
        nestmate("listed, with a missing host", loader, "p/Lost", "p/Absent", 55);
        nestmate("listed, in another loader", new Linking(loader), "p/In", "p/Host", 55);

        finalFields(52);
        finalFields(53);
    }
}
