import java.lang.annotation.*;
import java.util.*;
import java.util.function.*;

/** Has javac write every attribute and target that java.base lacks. */
@Annotated.Values(bytes = {1, -1}, letter = 'x', ratio = 1.5f, big = 1L << 40, type = int[].class, nested = @Deprecated(since = "9"))
public sealed class Annotated<@T X extends @T Number> extends @T Object {
    @interface Values {
        byte[] bytes();
        char letter();
        float ratio();
        long big();
        double real() default Double.NaN;
        short small() default 3;
        boolean flag() default true;
        Class<?> type();
        ElementType kind() default ElementType.FIELD;
        Deprecated nested();
    }

    record Pair(@T @Quiet List<@Hidden String> left, int right) {}

    final class Inner extends Annotated<Integer> {
        <Y> Inner() {}
    }

    static final String TEXT = "\0é\uD83D\uDE00\uD800 \"\\";
    Map<@T ? extends @T String, @T int @T []> field;
    Annotated<X>.@T Inner inner;

    <@T Y extends @T Object> @T Object method(@T Annotated<X> this, @T @Quiet Object a, @Deprecated final int b) throws @T Exception {
        try (@T AutoCloseable resource = null) {
            @T Object local = (@T String) a;
            Supplier<Object> made = @T Object::new;
            Function<Object, String> named = @T Object::toString;
            Supplier<Object> empty = List::<@T String>of;
            Supplier<Object> generic = Inner::<@T String>new;
            new <@T String>Inner();
            return local instanceof @T List ? List.<@T String>of() : new @T Object() {};
        } catch (@T RuntimeException e) {
            return e;
        }
    }
}

@Target(ElementType.TYPE_USE) @Retention(RetentionPolicy.RUNTIME) @interface T {}
@Target(ElementType.TYPE_USE) @interface Hidden {}
@interface Quiet {}
