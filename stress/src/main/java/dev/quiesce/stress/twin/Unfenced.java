package dev.quiesce.stress.twin;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** What twins call. On x86 every atomic update is a fence, so to lose its fence one must become a load and a store. */
public final class Unfenced {
    private Unfenced() {}

    /** Stands in for {@link VarHandle#getAndAdd}. */
    public static long getAndAdd(VarHandle field, Object holder, long delta) {
        long before = (long) field.getAcquire(holder);
        field.setRelease(holder, before + delta);
        return before;
    }

    /** Stands in for {@link VarHandle#compareAndSet} on a long. */
    public static boolean compareAndSet(VarHandle field, Object holder, long expected, long value) {
        boolean found = (long) field.getAcquire(holder) == expected;
        if (found) {
            field.setRelease(holder, value);
        }
        return found;
    }

    /** Stands in for a slow barrier, and claims to have issued it. */
    public static boolean tryIssue(Object barrier) {
        return true;
    }

    /** Bootstraps a constant: the handle of a field that the calling class declares. */
    public static VarHandle field(MethodHandles.Lookup caller, String name, Class<?> constantType)
            throws ReflectiveOperationException {
        return caller.unreflectVarHandle(caller.lookupClass().getDeclaredField(name));
    }
}
