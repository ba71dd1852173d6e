// uses: Report
import java.lang.annotation.*;
import java.lang.reflect.*;
import java.util.List;

/** Annotations in every place, which the library parses from raw attributes and the constant pool. */
public class Annotations {
    @Retention(RetentionPolicy.RUNTIME) @Inherited
    @interface Info {
        boolean z() default true;
        byte b() default -1;
        char c() default '€';
        short s() default -2;
        int i() default 1 << 30;
        long j() default 1L << 40;
        float f() default 0.5f;
        double d() default 0.1;
        String text() default "größe";
        Class<?> type() default int[].class;
        ElementType kind() default ElementType.FIELD;
        Tag[] tags() default @Tag("inner");
    }

    @Retention(RetentionPolicy.RUNTIME) @Repeatable(Tags.class) @interface Tag { String value(); }
    @Retention(RetentionPolicy.RUNTIME) @interface Tags { Tag[] value(); }
    @Retention(RetentionPolicy.RUNTIME) @Target(ElementType.TYPE_USE) @interface Use { int value(); }
    @interface Invisible {}

    @Info(i = 7, tags = {}) @Tag("a") @Tag("b") @Invisible
    static class Parent implements @Use(1) Cloneable {
        @Tag("field") List<@Use(2) String> names;
        @Tag("constructor") Parent(@Tag("argument") int size) {}
        @Info @Use(3) String method(int plain, @Tag("second") @Invisible long marked) throws @Use(4) Exception { return ""; }
    }

    static class Child extends Parent { Child() { super(0); } }

    record Entry(@Tag("component") @Use(5) int key) {}

    static void print(Info a) { Report.show("info", a.z(), a.b(), a.c(), a.s(), a.i(), a.j(), a.f(), a.d(), a.text(), a.type(), a.kind(), a.tags()); }

    public static void main(String[] args) throws Exception {
        Method method = Parent.class.getDeclaredMethod("method", int.class, long.class);
        Field field = Parent.class.getDeclaredField("names");
        Constructor<?> constructor = Parent.class.getDeclaredConstructor(int.class);
        Info inherited = Child.class.getAnnotation(Info.class);
        print(inherited);
        print(method.getAnnotation(Info.class));
        Report.show("class", Parent.class.getAnnotations().length, Child.class.getDeclaredAnnotations(), Parent.class.getAnnotationsByType(Tag.class),
                inherited.equals(Parent.class.getAnnotation(Info.class)), inherited.equals(method.getAnnotation(Info.class)));
        Report.show("members", field.getAnnotations(), field.getAnnotation(Tag.class).hashCode(), constructor.getAnnotations(),
                constructor.getParameterAnnotations(), method.getParameterAnnotations(), Info.class.getMethod("j").getDefaultValue());
        Report.show("types", Parent.class.getAnnotatedInterfaces(), field.getAnnotatedType(), method.getAnnotatedReturnType(), method.getAnnotatedExceptionTypes());
        RecordComponent key = Entry.class.getRecordComponents()[0];
        Report.show("record", key.getAnnotations(), key.getAnnotatedType(), key.getAccessor().getAnnotations());
        Report.show("library", Runnable.class.getAnnotations(), String.class.getConstructor(byte[].class, int.class).getAnnotation(Deprecated.class).since());
    }
}
