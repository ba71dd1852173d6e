package tare.lang;

import java.lang.annotation.*;

/**
 * Makes storing null in a field throw {@code NullPointerException} on Tare. If every constructor
 * assigns the field before anything can read it, a flat field also needs no room for null.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface NullRestricted {}
