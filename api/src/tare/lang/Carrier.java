package tare.lang;

/**
 * What a field of a U type, or an element of a {@code U-Object[]}, holds when it is not null. Such a
 * variable is flat and never tears. Ordinary classes and reflection see it as a variable of this type.
 *
 * @param box the object, or the box of the value
 * @param isValue false for an object; true for a value, a primitive or an un-box
 */
@ValueClass
public record Carrier(Object box, boolean isValue) {}
