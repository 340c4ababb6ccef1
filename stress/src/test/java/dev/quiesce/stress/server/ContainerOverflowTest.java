package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Worker;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Tries each operation of a Reloadable and of a cache at every depth of a stack that has just overflowed. Afterwards
 * another thread must be able to close the container, and that must dispose once of each value that it accepted.
 */
class ContainerOverflowTest {
    /** The compiled run sweeps again and again, so that it meets each mix of compiled and interpreted frames. */
    @ParameterizedTest
    @ValueSource(strings = {"-Xint", "-XX:CompileThresholdScaling=0.2"})
    void overflowAtAnyDepthHoldsNoLockAndLosesNoValue(String mode, @TempDir Path folder) throws Exception {
        int rounds = mode.equals("-Xint") ? 1 : Integer.getInteger("quiesce.rounds", 2);
        ChildJvm child = new ChildJvm(folder).with(mode, "-XX:MaxJavaStackTraceDepth=8");
        // Inlined, an operation would have its room checked on entry to the dive, and so never overflow.
        child.with("-XX:CompileCommand=quiet", "-XX:CompileCommand=dontinline,*::attempt");
        assertEquals("", child.start(Sweep.class, Integer.toString(rounds)).output());
    }

    /** Its bookkeeping makes no call, so that an overflow cannot fall between a step and its record. */
    private static final class Value {
        volatile boolean accepted;
        volatile int disposals;

        @SuppressWarnings("NonAtomicVolatileUpdate") // Two at once would be two too many anyway.
        void dispose() {
            disposals++;
        }
    }

    private interface Operation {
        void run(Sweep sweep) throws Exception;
    }

    static final class Sweep {
        private static final List<String> STRATEGIES = List.of("rcu", "hazptr", "qsbr", "epoch");
        private static final int STACK_BYTES = 256 << 10;

        /** Enough, after the first that fits, to reach every branch that needs more room. */
        private static final int SUCCESSES = 48;

        private final List<Value> values = new ArrayList<>();
        private final Reloadable<Value> reloadable;
        private final ResourceCache<Integer, Value> cache;
        private final Operation operation;
        private int attempts;
        private int overflows;
        private int successes;

        private Sweep(ReclamationDomain domain, Operation operation) {
            this.operation = operation;
            reloadable = Reloadable.of(domain, load(0), Value::dispose);
            cache = ResourceCache.builder(domain, this::load, Value::dispose)
                    .maximumSize(2)
                    .maximumOpen(4)
                    .build();
            cache.retain(0).close();
        }

        public static void main(String[] args) {
            for (int round = 0; round < Integer.parseInt(args[0]); round++) {
                String strategy = STRATEGIES.get(round % STRATEGIES.size());
                operations().forEach((name, operation) -> {
                    try {
                        sweep(strategy, operation);
                    } catch (Throwable failure) {
                        String brief = String.format("%.1000s", failure); // A stuck thread's stack is full.
                        System.out.println(name + " under " + strategy + ": " + brief);
                        System.exit(1);
                    }
                });
            }
        }

        private static Map<String, Operation> operations() {
            Map<String, Operation> all = new LinkedHashMap<>();
            all.put("Reloadable.read", sweep -> sweep.reloadable.read(Sweep::use));
            all.put("Reloadable.retain", Sweep::retainAndSet);
            all.put(
                    "Reloadable.readAsync",
                    sweep -> sweep.reloadable.readAsync(Sweep::useAsync).join());
            all.put("Reloadable.set", Sweep::set);
            all.put("Reloadable.closeAsync", sweep -> sweep.reloadable.closeAsync());
            all.put("Reloadable.close", sweep -> sweep.reloadable.close());
            all.put("a hit", sweep -> sweep.cache.read(0, Sweep::use));
            all.put("a miss", sweep -> sweep.cache.read(sweep.attempts, Sweep::use));
            all.put("retain", Sweep::retainFromCache);
            all.put(
                    "readAsync",
                    sweep -> sweep.cache
                            .readAsync(sweep.attempts % 3, Sweep::useAsync)
                            .join());
            all.put("invalidate", sweep -> sweep.cache.read(0, value -> sweep.cache.invalidate(0)));
            all.put("closeAsync", sweep -> sweep.cache.closeAsync());
            all.put("close", sweep -> sweep.cache.close());
            return all;
        }

        private static void sweep(String strategy, Operation operation) throws Exception {
            ReclamationDomain domain =
                    ReclamationDomain.create(strategy, DomainOptions.defaults().withReclaimThreshold(0));
            // The JVM never forgives a class whose initializer overflowed, so each is first used with room to spare.
            for (boolean deep : new boolean[] {false, true}) {
                Sweep sweep = new Sweep(domain, operation);
                Worker diver = new Worker("diver", task -> new Thread(null, task, "", STACK_BYTES));
                diver.run(() -> {
                    try (Registration registration = Registration.of(domain)) {
                        sweep.dive(deep);
                    }
                });
                diver.close();
                assertTrue(sweep.successes > 0 && deep == sweep.overflows > 0, "the sweep missed the stack's end");
                assertTrue(sweep.reloadable.close(PATIENCE), "the Reloadable never closed");
                assertTrue(sweep.cache.close(PATIENCE), "the cache never closed");
                sweep.values.forEach(value -> assertEquals(value.accepted ? 1 : 0, value.disposals, "disposals"));
            }
            assertTrue(domain.close(PATIENCE), "the domain never closed");
        }

        private void dive(boolean deeper) throws Exception {
            try {
                if (deeper) {
                    dive(true);
                }
            } catch (StackOverflowError end) {
                // This frame is the deepest.
            }
            if (successes < SUCCESSES) {
                try {
                    attempt();
                    successes++;
                } catch (StackOverflowError expected) {
                    overflows++;
                } catch (CompletionException wrapped) {
                    if (!(wrapped.getCause() instanceof StackOverflowError)) {
                        throw wrapped;
                    }
                }
            }
        }

        private void attempt() throws Exception {
            attempts++;
            operation.run(this);
        }

        private synchronized Value newValue() {
            Value value = new Value();
            values.add(value);
            return value;
        }

        private Value load(int key) {
            Value value = newValue();
            value.accepted = true;
            return value;
        }

        private void set() {
            Value next = newValue();
            reloadable.set(next);
            next.accepted = true;
        }

        private void retainAndSet() {
            try (Retained<Value> held = reloadable.retain()) {
                set();
                use(held.get());
            }
        }

        private void retainFromCache() {
            try (Retained<Value> held = cache.retain(attempts % 2)) {
                use(held.get());
            }
        }

        private static Value use(Value value) {
            if (value.disposals > 0) {
                throw new AssertionError("A value was disposed under its reader");
            }
            return value;
        }

        private static CompletableFuture<Value> useAsync(Value value) {
            return CompletableFuture.completedFuture(use(value));
        }
    }
}
