package dev.quiesce.collections;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CompletableFuture;

/** Runs an action at every depth near the end of a stack, so that it overflows at each point where it can. */
final class DeepStack {
    /** The JDK compiles a method handle anew at its 128th call, which must not come at the end of the stack. */
    private static final int CALLS_TO_SETTLE = 130;

    /** No constant, so the action is not inlined: its room would be checked on entry to the descent, and never run out. */
    private final MethodHandle run = findRun();

    private final Runnable action;
    private int overflows;
    private int successes;

    private DeepStack(Runnable action) {
        this.action = action;
        for (int call = 0; call < CALLS_TO_SETTLE; call++) {
            attempt(() -> {});
        }
        successes = 0;
    }

    private static MethodHandle findRun() {
        try {
            return MethodHandles.lookup().findVirtual(Runnable.class, "run", MethodType.methodType(void.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No Runnable.run", e);
        }
    }

    /** The action must note its success with no further call, since that could overflow too. */
    static void sweep(Fixture fixture, Runnable action) {
        DeepStack stack = new DeepStack(action);
        Runnable work = () -> {
            Fixture.register(fixture.domain);
            action.run(); // Loads the classes, which an overflow would spoil for good.
            stack.descend();
            Fixture.unregister(fixture.domain);
        };
        CompletableFuture.runAsync(work, task -> new Thread(null, task, "deep", 200 << 10).start())
                .join();
        assertTrue(stack.overflows > 0 && stack.successes > 0, stack.overflows + " and " + stack.successes);
    }

    @SuppressWarnings("InfiniteRecursion")
    private void descend() {
        try {
            descend();
        } catch (StackOverflowError theEnd) {
            // The sweep starts here.
        }
        try {
            attempt(action);
        } catch (StackOverflowError refused) {
            overflows++;
        }
    }

    private void attempt(Runnable work) {
        try {
            run.invokeExact(work);
        } catch (RuntimeException | Error unchecked) {
            throw unchecked;
        } catch (Throwable impossible) {
            throw new AssertionError(impossible);
        }
        successes++;
    }
}
