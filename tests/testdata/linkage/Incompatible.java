// uses: Assembler Linking Report
/** Classes that were compiled against other versions of each other. */
public class Incompatible extends Linking {
    static Assembler acting(int access, String name, int methodAccess, String parent, String... interfaces) {
        Assembler a = new Assembler(access, name, parent, interfaces);
        if (access != CONTRACT) a.constructor();
        return a.method(methodAccess, "act", "()V", methodAccess == UNWRITTEN ? code() : code(Assembler.RETURN));
    }

    static void calls(Linking loader, String name, String contract, String parent, String... interfaces) {
        loader.add(new Assembler(OPEN, name, parent, interfaces).constructor());
        loader.run(name + " by class", a -> onNew(a, name, Assembler.INVOKEVIRTUAL, a.methodRef(name, "act", "()V")));
        // HotSpot 17 throws AbstractMethodError for this conflict, against the specification.
        if (!name.equals("TwoDefaults") || Runtime.version().feature() > 17) {
            loader.run(name + " by interface", a -> onNew(a, name, Assembler.INVOKEINTERFACE, a.interfaceRef(contract, "act", "()V"), 1, 0));
        }
        Assembler child = new Assembler(OPEN, name + "Child", name).constructor();
        loader.run(name + " by super", child, a -> onNew(a, a.name, Assembler.INVOKESPECIAL, a.methodRef(name, "act", "()V")));
    }

    static void sealed(Linking loader, int access, String name) {
        Assembler base = new Assembler(access, "p/" + name, OBJECT);
        String[] heirs = {"p/Listed", "q/Public", "q/Closed", "p/Foreign", "p/Unlisted"};
        int[] permitted = {4};
        for (int i = 0; i < 4; i++) permitted = join(permitted, base.type(heirs[i] + name));
        loader.add(base.attribute("PermittedSubclasses", permitted));
        for (String heir : heirs) {
            int flags = heir.equals("q/Closed") ? 0 : OPEN;
            Assembler a = access == CONTRACT ? new Assembler(flags, heir + name, OBJECT, base.name) : new Assembler(flags, heir + name, base.name);
            (heir.equals("p/Foreign") ? new Linking(loader) : loader).add(a).initialize(a.name, a.name);
        }
    }

    public static void main(String[] args) {
        Linking loader = new Linking()
                .add(acting(CONTRACT, "Left", OPEN, OBJECT)).add(acting(CONTRACT, "Right", OPEN, OBJECT))
                .add(acting(CONTRACT, "Bare", UNWRITTEN, OBJECT)).add(acting(CONTRACT, "Withdrawn", UNWRITTEN, OBJECT, "Left"))
                .add(acting(CONTRACT, "Both", OPEN, OBJECT, "Left", "Right")).add(acting(CONTRACT, "Utility", SHARED, OBJECT))
                .add(acting(UNWRITTEN, "Abstract", UNWRITTEN, OBJECT)).add(acting(OPEN, "Fixed", OPEN | Assembler.FINAL, OBJECT))
                .add(acting(OPEN, "Static", SHARED, OBJECT)).add(acting(OPEN, "Private", Assembler.PRIVATE, OBJECT));
        calls(loader, "OneDefault", "Left", OBJECT, "Left");
        calls(loader, "TwoDefaults", "Left", OBJECT, "Left", "Right");
        calls(loader, "Settled", "Left", OBJECT, "Right", "Both", "Left");
        calls(loader, "DefaultAndAbstract", "Bare", OBJECT, "Bare", "Left");
        calls(loader, "NoCode", "Bare", OBJECT, "Bare");
        calls(loader, "Reabstracted", "Left", OBJECT, "Left", "Withdrawn");
        calls(loader, "AbstractWins", "Left", "Abstract", "Left");
        calls(loader, "StaticInInterface", "Utility", OBJECT, "Utility");
        calls(loader, "StaticInClass", "Bare", "Static", "Bare");
        calls(loader, "PrivateInClass", "Bare", "Private", "Bare");

        loader.run("abstract class", a -> code(Assembler.NEW, a.type("Abstract")));
        loader.run("inherited constructor", a -> code(Assembler.NEW, a.type("NoCode"), Assembler.ICONST_0, Assembler.INVOKESPECIAL, a.methodRef("NoCode", "<init>", "(I)V")));
        loader.run("class as interface", a -> code(Assembler.INVOKESTATIC, a.interfaceRef("Static", "act", "()V")));
        loader.run("static of an interface as a class's", a -> code(Assembler.INVOKESTATIC, a.methodRef("Utility", "act", "()V")));
        loader.run("static by invokespecial", new Assembler(OPEN, "Special", "Static"), a -> code(Assembler.ACONST_NULL, Assembler.INVOKESPECIAL, a.methodRef("Static", "act", "()V")));
        loader.run("Object's method by interface", a -> onNew(a, "NoCode", Assembler.INVOKEINTERFACE, a.interfaceRef("Bare", "hashCode", "()I"), 1, 0));
        loader.run("Object's protected method by interface", a -> onNew(a, "NoCode", Assembler.INVOKEINTERFACE, a.interfaceRef("Bare", "finalize", "()V"), 1, 0));
        loader.run("Object's method by super interface", new Assembler(OPEN, "Upward", OBJECT, "Left").constructor(),
                a -> onNew(a, a.name, Assembler.INVOKESPECIAL, a.interfaceRef("Left", "hashCode", "()I")));
        loader.run("private interface method on a stranger", acting(CONTRACT, "Secretive", Assembler.PRIVATE, OBJECT),
                a -> onNew(a, "NoCode", Assembler.INVOKEINTERFACE, a.interfaceRef("Secretive", "act", "()V"), 1, 0));
        loader.run("array's missing method", a -> code(Assembler.ACONST_NULL, Assembler.INVOKEVIRTUAL, a.methodRef("[I", "act", "()V")));
        loader.run("array's field", a -> code(Assembler.GETSTATIC, a.fieldRef("[I", "length", "I")));

        loader.add(acting(OPEN, "Overrider", OPEN, "Fixed")).initialize("overrides a final method", "Overrider");
        loader.add(acting(OPEN, "Hider", Assembler.PRIVATE, "Fixed")).initialize("private beside a final method", "Hider");
        sealed(loader, OPEN, "Class");
        sealed(loader, CONTRACT, "Interface");
    }
}
