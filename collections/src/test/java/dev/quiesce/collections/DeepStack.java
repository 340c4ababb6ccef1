package dev.quiesce.collections;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.CompletableFuture;

/** Runs an action at every depth near the end of a stack, so that it overflows at each point where it can. */
final class DeepStack {
    private final Runnable action;
    private int overflows;
    private int successes;

    private DeepStack(Runnable action) {
        this.action = action;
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
            action.run();
            successes++;
        } catch (StackOverflowError refused) {
            overflows++;
        }
    }
}
