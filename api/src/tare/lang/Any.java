package tare.lang;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a type parameter of a class as one that a {@link Species} may bind to a primitive type or a
 * value class: {@code class Cell<@Any T> { T value; }}. The instance fields of that type are then flat.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE_PARAMETER)
public @interface Any {}
