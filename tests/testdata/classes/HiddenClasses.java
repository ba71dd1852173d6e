// uses: Report ByteLoader
import java.lang.constant.ConstantDescs;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodHandles.Lookup.ClassOption;
import java.util.function.Supplier;

/** Hidden classes have no usable name, may join a nest, carry class data and stay out of stack traces. */
public class HiddenClasses {
    private static String secret = "secret";

    public static class Template implements Supplier<Object> {
        static int instances;
        final int number = ++instances;

        @Override public Object get() { return new Template().number + " " + (Template.class == getClass()); }

        public static Object data() throws Exception { return MethodHandles.classData(MethodHandles.lookup(), ConstantDescs.DEFAULT_NAME, String.class); }

        public static Object peek() { return secret; }

        public static Object top() { return new Throwable().getStackTrace()[0].getClassName().startsWith("HiddenClasses$Template"); }
    }

    static Object call(Lookup hidden, String method) throws Throwable {
        return hidden.findStatic(hidden.lookupClass(), method, java.lang.invoke.MethodType.methodType(Object.class)).invoke();
    }

    public static void main(String[] args) throws Throwable {
        byte[] bytes = ByteLoader.bytesOf("HiddenClasses$Template");
        Lookup alone = MethodHandles.lookup().defineHiddenClass(bytes, false);
        Lookup mate = MethodHandles.lookup().defineHiddenClassWithClassData(bytes, "data", true, ClassOption.NESTMATE, ClassOption.STRONG);
        for (Lookup lookup : new Lookup[] {alone, mate}) {
            Class<?> type = lookup.lookupClass();
            Report.show("class", type.isHidden(), type.getName().startsWith("HiddenClasses$Template/"), type.getCanonicalName(),
                    type.getNestHost() == type, type.getNestHost() == HiddenClasses.class, type.arrayType().isHidden(), type.describeConstable());
            Object instance = type.getConstructor().newInstance();
            Report.show("refers to itself", ((Supplier<?>) instance).get(), instance instanceof Template);
            Report.thrownType("by name", () -> Class.forName(type.getName()));
            Report.attempt("class data", () -> call(lookup, "data"));
            Report.thrownType("private member of the nest", () -> call(lookup, "peek"));
            Report.attempt("in a stack trace", () -> call(lookup, "top"));
            Report.thrownType("final field", () -> {
                java.lang.reflect.Field field = type.getDeclaredField("number");
                field.setAccessible(true);
                field.setInt(instance, 9);
            });
        }
        Report.show("the named class", Template.instances, Template.class.isHidden(), new Template().get());
        Report.thrownType("a named class cannot be defined again", () -> MethodHandles.lookup().defineClass(bytes));
    }
}
