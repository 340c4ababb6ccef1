package dev.quiesce.support.base;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.BiFunction;

/**
 * Runs a slow path in a way that the JIT cannot inline.
 *
 * <p>Profiles are shared by all instances. If one takes its slow paths often, they are compiled into the fast ones,
 * which then count as too big to inline, and every guard of every instance goes on the heap. Only the JDK may use
 * {@code DontInline}, but a method handle that is not a constant has the same effect.
 */
public final class OutOfLine {
    @SuppressWarnings("FieldCanBeFinal") // A final one would be a constant.
    private static MethodHandle apply = findApply();

    private OutOfLine() {}

    @SuppressWarnings("unchecked") // What slowPath returned.
    public static <A, B, R> R call(BiFunction<A, B, R> slowPath, A first, B second) {
        try {
            return (R) apply.invokeExact(slowPath, first, second);
        } catch (Throwable failure) {
            throw Handles.unchecked(failure);
        }
    }

    private static MethodHandle findApply() {
        try {
            return MethodHandles.publicLookup().findVirtual(BiFunction.class, "apply", MethodType.genericMethodType(2));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No BiFunction.apply", e);
        }
    }
}
