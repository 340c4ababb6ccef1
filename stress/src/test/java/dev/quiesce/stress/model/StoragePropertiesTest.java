package dev.quiesce.stress.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.contract.Worker;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/**
 * The model: a value is disposed at the very step at which it is neither current nor cached. In membarrier mode a sweep
 * may empty an idle cache at any moment, so there the model is exact only once the storage has closed.
 */
class StoragePropertiesTest {
    enum Operation {
        LOAD,
        LOAD_WITH_RELEASE,
        RETAIN,
        CLOSE,
        CLOSE_ALL,
        UPDATE,
        UPDATE_TO_NULL,
        UPDATE_TO_GUARDED
    }

    @Provide
    Arbitrary<List<Step<Operation>>> steps() {
        return Step.sequences(Operation.class);
    }

    @Property(seed = "6", tries = 100)
    void storageFollowsTheModel(@ForAll("steps") List<Step<Operation>> steps) {
        try (Worker other = new Worker("other")) {
            new Run(other).play(steps);
        }
    }

    /** What the model knows of one thread. */
    private static final class Cache {
        final List<SnapshotGuard<Value>> guards = new ArrayList<>();
        Value held;
        boolean releaseScheduled;

        boolean isGuarding(Value value) {
            return !guards.isEmpty() && value.equals(held);
        }
    }

    @SuppressWarnings("MustBeClosedChecker") // Later steps close the guards.
    private static final class Run {
        private final List<Value> values = new ArrayList<>();
        private final Cache here = new Cache();
        private final Cache there = new Cache();
        private final Worker other;
        private Value current = newValue();
        private final Storage<Value> storage = new Storage<>(current, Value::dispose);

        Run(Worker other) {
            this.other = other;
        }

        void play(List<Step<Operation>> steps) {
            for (Step<Operation> step : steps) {
                if (step.choice() < 30) {
                    take(step, here);
                } else {
                    other.run(() -> take(step, there));
                }
                if (!Fences.SWEEPS_HAVE_BARRIER) {
                    checkDisposals();
                } else {
                    checkNoneEarly();
                }
            }
            other.run(() -> closeAll(there));
            storage.close();
            current = null;
            there.held = null;
            here.held = here.guards.isEmpty() ? null : here.held;
            checkDisposals();
            here.releaseScheduled = true; // Once the storage is closed, the last guard empties the cache.
            closeAll(here);
            checkDisposals();
        }

        private void take(Step<Operation> step, Cache cache) {
            switch (step.operation()) {
                case LOAD -> opened(cache, storage.load());
                case LOAD_WITH_RELEASE -> {
                    opened(cache, storage.loadWithTlsRelease());
                    cache.releaseScheduled = true;
                }
                case RETAIN ->
                    step.withOneOf(cache.guards, guard -> {
                        guard.tls().retain();
                        cache.releaseScheduled = false;
                    });
                case CLOSE -> step.withOneOf(cache.guards, guard -> close(cache, guard));
                case CLOSE_ALL -> closeAll(cache);
                case UPDATE -> update(newValue());
                case UPDATE_TO_NULL -> update(null);
                case UPDATE_TO_GUARDED -> step.withOneOf(cache.guards, guard -> update(guard.get()));
            }
            for (SnapshotGuard<Value> guard : cache.guards) {
                assertSame(cache.held, guard.get());
                assertEquals(cache.guards.size(), guard.refCount());
                assertEquals(cache.releaseScheduled, guard.tls().releaseScheduled());
            }
        }

        private void opened(Cache cache, SnapshotGuard<Value> guard) {
            if (cache.guards.isEmpty()) {
                cache.held = current;
            }
            cache.guards.add(guard);
        }

        private void closeAll(Cache cache) {
            List.copyOf(cache.guards).forEach(guard -> close(cache, guard));
        }

        private static void close(Cache cache, SnapshotGuard<Value> guard) {
            guard.close();
            cache.guards.remove(guard);
            if (cache.guards.isEmpty() && cache.releaseScheduled) {
                cache.held = null;
                cache.releaseScheduled = false;
            }
        }

        private void update(Value value) {
            current = value;
            storage.update(value);
        }

        private Value newValue() {
            Value value = new Value();
            values.add(value);
            return value;
        }

        private void checkNoneEarly() {
            for (Value value : values) {
                boolean inUse = value.equals(current) || here.isGuarding(value) || there.isGuarding(value);
                assertTrue(value.disposals() <= (inUse ? 0 : 1));
            }
        }

        private void checkDisposals() {
            for (Value value : values) {
                boolean live = value.equals(current) || value.equals(here.held) || value.equals(there.held);
                assertEquals(live ? 0 : 1, value.disposals());
            }
        }
    }
}
