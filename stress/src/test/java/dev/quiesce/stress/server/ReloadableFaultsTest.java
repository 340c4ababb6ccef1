package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.support.base.OutOfLine;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A Reloadable whose holders, stack or domain let it down. */
class ReloadableFaultsTest {
    private static final int LEVELS = 1_000;

    @Test
    void closeThatWaitsForARetainedSaysSoOnceAndGoesOnWaiting() throws Exception {
        Resource value = new Resource();
        try (CapturedLog log = new CapturedLog();
                ReclamationDomain domain = ReclamationDomain.create(
                        "rcu", DomainOptions.defaults().withName("models").withStallWarning(BRIEFLY));
                Worker closer = new Worker("closer")) {
            Reloadable<Resource> current = Reloadable.of(domain, value);
            Worker.Step<Void> closing;
            try (Retained<Resource> held = current.retain()) {
                closing = closer.start(current::close);
                assertMentions(log.awaitOnly("Closing a Reloadable"), "models", "1 still hold", "Retained");
                closing.assertBlocked();
                held.get().use();
            }
            closing.join();
            value.assertDisposedOnce();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr", "epoch"})
    void overflowAtAnyDepthLosesNoValueAndLeavesNoHold(String strategy) throws InterruptedException {
        List<Resource> values = Stream.generate(Resource::new).limit(LEVELS + 1).toList();
        boolean[] taken = new boolean[LEVELS + 1];
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                Worker shallow = new Worker("shallow", task -> new Thread(null, task, "shallow", 1 << 18))) {
            Reloadable<Resource> current = Reloadable.of(domain, new Resource());
            IntConsumer write = level -> {
                current.set(values.get(level));
                taken[level] = true;
            };
            IntConsumer retain = level -> current.retain().close();
            for (IntConsumer work : List.of(write, retain)) {
                // A class that overflows as it is initialized stays broken.
                outOfLine(work, LEVELS);
                shallow.run(() -> overflowAndUnwind(work));
                assertEquals(0, current.retainCount());
            }
            assertTrue(current.close(PATIENCE));
        }
        assertFalse(taken[0], "The deepest write should overflow");
        assertTrue(taken[LEVELS - 1], "The shallowest write should fit");
        for (int level = 0; level < LEVELS; level++) {
            assertEquals(taken[level], values.get(level).isDisposed(), "The value set at level " + level);
        }
    }

    /** Does the work at each of the last levels that the stack can hold, and returns how far this one is from its end. */
    @SuppressWarnings("InfiniteRecursion")
    private static int overflowAndUnwind(IntConsumer work) {
        int level;
        try {
            level = overflowAndUnwind(work) + 1;
        } catch (StackOverflowError end) {
            level = 0;
        }
        try {
            if (level < LEVELS) {
                outOfLine(work, level);
            }
        } catch (StackOverflowError expected) {
            // The test looks at what it left behind.
        }
        return level;
    }

    /** Inlined, the work would have its room checked on entry to the recursion, and so never overflow. */
    private static void outOfLine(IntConsumer work, int level) {
        BiFunction<IntConsumer, Integer, IntConsumer> accept = (same, at) -> {
            same.accept(at);
            return same;
        };
        OutOfLine.call(accept, work, level);
    }

    /** The domain sees only a wrapper, which must count as the closeable that it stands for. */
    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void atMost128ReplacedValuesWaitEvenWithNoBackgroundThread(String strategy) {
        try (ReclamationDomain domain = ReclamationDomain.create(
                        strategy, DomainOptions.defaults().withBackgroundReclaim(false));
                Reloadable<Resource> current = Reloadable.of(domain, new Resource())) {
            for (int reload = 0; reload < 2_000; reload++) {
                current.set(new Resource());
                assertAtMost(128, domain.stats().pending(), "pending values");
            }
        }
    }
}
