package tare.lang;

import java.lang.annotation.*;

/**
 * Gives up one 64-bit value, so that it can stand for null and a nullable container is one word.
 * It goes on the only field of a value class, a {@code long}; or on a field whose type is such a
 * class, or {@code Long}. Storing the value in a flat container throws {@code IllegalArgumentException}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Excludes {
    long value();
}
