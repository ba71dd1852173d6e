package tare.lang;

/** Thrown by a conversion between L, Q and U types when its operand is of the wrong kind. */
public class ValueKindException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Makes an exception with a message. */
    public ValueKindException(String message) {
        super(message);
    }
}
