package dev.quiesce.support.base;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Looks up VarHandles without a try block in every static initializer. */
public final class Handles {
    private Handles() {}

    /** Returns a handle to a field that the lookup's own class declares or inherits. */
    public static VarHandle field(MethodHandles.Lookup lookup, String name, Class<?> type) {
        return field(lookup, lookup.lookupClass(), name, type);
    }

    /** Returns a handle to a field of another class, which the lookup can access. */
    public static VarHandle field(MethodHandles.Lookup lookup, Class<?> owner, String name, Class<?> type) {
        try {
            return lookup.findVarHandle(owner, name, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No field " + name + " in " + owner, e);
        }
    }

    /** Rethrows what a method handle threw, whose target declares no checked exception. */
    public static Error unchecked(Throwable failure) {
        if (failure instanceof RuntimeException exception) {
            throw exception;
        }
        return failure instanceof Error error ? error : new AssertionError(failure);
    }
}
