package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;

/**
 * Seeded runs of load, retain, invalidate, evict and close, against a model that leaves only the choice of victim open.
 * With no background thread and no time to wait, a run has one thread, and a miss that fails must have had a reason.
 */
class CacheModelTest extends UnderEachStrategy {
    private static final int SEEDS = Integer.getInteger("quiesce.seeds", 30);
    private static final int STEPS = 100;
    private static final int KEYS = 6;

    @Test
    void cacheAgreesWithItsModel() {
        useDomain(DomainOptions.defaults().withBackgroundReclaim(false));
        for (int seed = 0; seed < SEEDS; seed++) {
            try {
                new Run(new Random(seed * 0x9E3779B97F4A7C15L)).play();
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("Seed " + seed + " failed", failure);
            }
        }
    }

    private static final class Value extends Resource {
        final int key;
        boolean invalidated;
        int holders;

        Value(int key) {
            this.key = key;
        }
    }

    private final class Run {
        private final Random random;
        private final boolean overlap;
        private final int maximumOpen;
        private final int maximumSize;
        private final ResourceCache<Integer, Value> cache;
        private final List<Value> loaded = new ArrayList<>();
        private final List<Retained<Value>> held = new ArrayList<>();
        private final Map<CompletableFuture<Void>, List<Value>> promises = new HashMap<>();
        private boolean loadsFail;

        Run(Random random) {
            this.random = random;
            overlap = random.nextBoolean();
            maximumOpen = random.nextInt(4) == 0 ? 1000 : 1 + random.nextInt(KEYS);
            maximumSize = maximumOpen > KEYS ? KEYS : random.nextInt(KEYS);
            var builder = ResourceCache.<Integer, Value>builder(domain, this::load, Value::close)
                    .maximumSize(maximumSize)
                    .maximumOpen(maximumOpen)
                    .maximumWait(Duration.ZERO);
            builder.stall = Duration.ofHours(1); // So that no other thread helps, however slow the machine.
            cache = (overlap ? builder.allowOverlap() : builder).build();
        }

        private Value load(int key) throws IOException {
            assertAtMost(maximumOpen - 1, open().size(), "values open before a load");
            assertTrue(overlap || open(key).isEmpty(), "a second value for one key");
            assertTrue(maximumSize < KEYS || open(key).stream().allMatch(old -> old.invalidated), "a needless load");
            if (loadsFail) {
                throw new IOException();
            }
            open(key).forEach(old -> old.invalidated = true);
            loaded.add(new Value(key));
            return loaded.get(loaded.size() - 1);
        }

        void play() {
            for (int step = 0; step < STEPS; step++) {
                step(random.nextInt(KEYS));
                check();
            }
            promise(cache.closeAsync(), open());
            assertRefused(() -> cache.read(0, value -> value), "closed");
            while (!held.isEmpty()) {
                check();
                release();
            }
            cache.close();
            loaded.forEach(Value::assertDisposedOnce);
            check();
        }

        private void step(int key) {
            loadsFail = random.nextInt(10) == 0;
            switch (random.nextInt(12)) {
                case 0, 1, 2, 3 -> miss(key, () -> cache.read(key, value -> checkFound(key, value)));
                case 4, 5 -> miss(key, () -> hold(key));
                case 6, 7 -> release();
                case 8 -> promise(cache.invalidate(key), open(key));
                case 9 ->
                    open(key).stream()
                            .findFirst()
                            .ifPresent(value -> promise(cache.invalidate(key, value), List.of(value)));
                case 10 -> cache.readIfPresent(key, value -> checkFound(key, value));
                default -> {
                    if (key == 0) {
                        promise(cache.invalidateAll(), open());
                    }
                }
            }
        }

        private void miss(int key, Runnable access) {
            try {
                access.run();
            } catch (CompletionException failed) {
                assertTrue(loadsFail && failed.getCause() instanceof IOException, failed::toString);
            } catch (IllegalStateException refused) {
                boolean keyHeld = !overlap && open(key).stream().anyMatch(value -> value.holders > 0);
                long placesHeld =
                        open().stream().filter(value -> value.holders > 0).count();
                assertTrue(keyHeld || placesHeld == maximumOpen, refused::toString);
            }
        }

        private Value checkFound(int key, Value value) {
            value.use();
            assertEquals(key, value.key);
            assertFalse(value.invalidated, "a value that was invalidated or succeeded");
            return value;
        }

        private void hold(int key) {
            Retained<Value> retained = cache.retain(key);
            held.add(retained);
            checkFound(key, retained.get()).holders++;
        }

        private void release() {
            if (!held.isEmpty()) {
                Retained<Value> retained = held.remove(random.nextInt(held.size()));
                retained.get().holders--;
                retained.close();
            }
        }

        private void promise(CompletableFuture<Void> disposed, List<Value> values) {
            values.forEach(value -> value.invalidated = true);
            promises.put(disposed, values);
        }

        private void check() {
            if (random.nextBoolean()) {
                reclaim();
                List<Value> idle =
                        open().stream().filter(value -> value.holders == 0).toList();
                assertAtMost(maximumSize, idle.size(), "idle values");
                assertTrue(idle.stream().noneMatch(value -> value.invalidated), "an invalidated value is left open");
            }
            held.forEach(retained -> retained.get().use());
            assertEquals(open().size(), cache.openCount());
            promises.forEach((disposed, values) ->
                    assertEquals(values.stream().allMatch(Value::isDisposed), disposed.isDone(), "a future"));
        }

        private List<Value> open() {
            return loaded.stream().filter(value -> !value.isDisposed()).toList();
        }

        private List<Value> open(int key) {
            return open().stream().filter(value -> value.key == key).toList();
        }
    }
}
