package tare.lang;

import java.lang.annotation.*;

/**
 * Lets a racing read of a value class see some fields from one write and some from another, which
 * makes its containers cheaper. A {@code volatile} field never tears.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface LooselyConsistent {}
