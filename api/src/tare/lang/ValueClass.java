package tare.lang;

import java.lang.annotation.*;

/**
 * Declares that a class has no identity. On Tare, {@code ==} then compares the fields, locking an
 * instance throws {@code IdentityException}, and fields and arrays of the class are flat.
 *
 * <p>The class must be final or abstract, its fields must be final, and it must neither lock
 * {@code this} nor leak it from a constructor. Other virtual machines ignore the annotation.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface ValueClass {}
