package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.VirtualThreads;
import java.time.Duration;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Seeded runs in which threads nest reads, retains and loaders, are interrupted, and cancel their futures. Together they
 * never need more than the cap, so no call may time out or be refused.
 *
 * <p>Each thread nests its keys in rising order. Without that, two loaders could read each other's keys, or two readers
 * need each other's invalidated values, and one would rightly be refused.
 */
@ValueSource(strings = "outside") // Besides our own strategies.
class CacheProgressTest extends UnderEachStrategy {
    private static final int SEEDS = Integer.getInteger("quiesce.seeds", 12);
    private static final int CALLS = 150;
    private static final int KEYS = 24;
    private static final int DEPTH = 3;

    @Test
    void noCallTimesOut() throws InterruptedException {
        for (int seed = 0; seed < SEEDS; seed++) {
            useDomain(DomainOptions.defaults().withBackgroundReclaim(seed % 4 != 3));
            try {
                new Run(seed * 0x9E3779B97F4A7C15L).play();
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("Seed " + seed + " failed", failure);
            }
        }
    }

    private static final class Value extends Resource {
        final int key;
        final long loadBeganAt;

        Value(int key, long loadBeganAt) {
            this.key = key;
            this.loadBeganAt = loadBeganAt;
        }
    }

    private final class Run {
        private final long seed;
        private final int threads;
        private final int cap;
        private final boolean overlap;
        private final ResourceCache<Integer, Value> cache;
        private final Queue<Value> loaded = new ConcurrentLinkedQueue<>();
        private final AtomicInteger open = new AtomicInteger();
        private final AtomicIntegerArray openByKey = new AtomicIntegerArray(KEYS);
        private final AtomicIntegerArray loadsByKey = new AtomicIntegerArray(KEYS);
        private final AtomicLong clock = new AtomicLong();
        private final AtomicLongArray invalidatedAt = new AtomicLongArray(KEYS);

        Run(long seed) {
            this.seed = seed;
            Random random = new Random(seed);
            threads = 2 + random.nextInt(4);
            cap = threads * DEPTH;
            overlap = random.nextBoolean();
            var builder = ResourceCache.<Integer, Value>builder(domain, key -> load(key, () -> {}), this::dispose)
                    .maximumSize(random.nextInt(cap + 1))
                    .maximumOpen(cap)
                    .maximumWait(PATIENCE.dividedBy(3));
            switch (random.nextInt(4)) {
                case 0 -> builder.expireAfterAccess(Duration.ofNanos(random.nextInt(300_000)));
                case 1 -> builder.expireAfterWrite(Duration.ofNanos(random.nextInt(300_000)));
                default -> {}
            }
            cache = (overlap ? builder.allowOverlap() : builder).build();
        }

        void play() throws InterruptedException {
            ThreadFactory factory =
                    VirtualThreads.available() && seed % 2 == 0 ? VirtualThreads.factory() : Thread::new;
            Crowd crowd = new Crowd(factory, threads, thread -> {
                Random random = new Random(seed + thread);
                try (Registration registration = Registration.of(domain)) {
                    for (int call = 0; call < CALLS; call++) {
                        call(random, 0, DEPTH);
                    }
                }
            });
            for (Random random = new Random(seed); !crowd.isDone(); LockSupport.parkNanos(200_000)) {
                crowd.threads.get(random.nextInt(threads)).interrupt();
            }
            crowd.join();
            assertTrue(cache.close(PATIENCE));
            assertEquals(0, cache.openCount());
            loaded.forEach(Value::assertDisposedOnce);
        }

        /** Makes one call on a key from {@code lowest} up, which uses at most {@code places}. */
        private void call(Random random, int lowest, int places) {
            if (places == 0 || lowest == KEYS) {
                return;
            }
            int key = lowest + random.nextInt(Math.min(KEYS - lowest, KEYS / 2));
            Random inUse = new Random(random.nextLong());
            Random inLoader = new Random(random.nextLong());
            Loader<Integer, Value> nesting = same -> load(key, () -> call(inLoader, key + 1, places - 1));
            long staleBefore = invalidatedAt.get(key);
            try {
                switch (random.nextInt(10)) {
                    case 0, 1, 2 ->
                        cache.read(key, nesting, value -> {
                            call(inUse, key + 1, places - 1);
                            return check(value, key, staleBefore);
                        });
                    case 3, 4 -> {
                        try (Retained<Value> held = cache.retain(key, nesting)) {
                            call(inUse, key + 1, places - 1);
                            check(held.get(), key, staleBefore);
                        }
                    }
                    case 5, 6 ->
                        awaitOrCancel(
                                cache.readAsync(key, value -> completedFuture(check(value, key, staleBefore))), random);
                    case 7 -> {
                        CompletableFuture<Retained<Value>> held = cache.retainAsync(key);
                        var unused = held.thenAccept(Retained::close);
                        awaitOrCancel(held, random);
                    }
                    case 8 -> awaitOrCancel(overlap ? cache.refresh(key) : completedFuture(null), random);
                    default -> {
                        long now = clock.incrementAndGet();
                        cache.invalidate(key);
                        invalidatedAt.accumulateAndGet(key, now, Math::max);
                    }
                }
            } catch (CompletionException failure) {
                // Only a caller's own interrupt may fail it.
                if (!(failure.getCause() instanceof InterruptedException) || !Thread.interrupted()) {
                    throw failure;
                }
            }
        }

        private void awaitOrCancel(CompletableFuture<?> future, Random random) {
            try {
                if (random.nextInt(3) > 0) {
                    future.get();
                }
            } catch (InterruptedException e) {
                // It is cancelled below.
            } catch (ExecutionException e) {
                throw new AssertionError(e);
            }
            future.cancel(true);
        }

        private Value load(int key, Runnable nested) throws InterruptedException {
            long began = clock.incrementAndGet();
            assertEquals(1, loadsByKey.incrementAndGet(key), "loads of one key");
            try {
                assertTrue(overlap || openByKey.get(key) == 0, "a second value for one key");
                assertAtMost(cap, open.incrementAndGet(), "open values");
                nested.run();
                if (Thread.interrupted()) {
                    open.decrementAndGet();
                    throw new InterruptedException();
                }
                openByKey.incrementAndGet(key);
                Value value = new Value(key, began);
                loaded.add(value);
                return value;
            } finally {
                loadsByKey.decrementAndGet(key);
            }
        }

        private void dispose(Value value) {
            value.close();
            openByKey.decrementAndGet(value.key);
            open.decrementAndGet();
        }

        private Value check(Value value, int key, long staleBefore) {
            value.use();
            assertEquals(key, value.key);
            assertTrue(value.loadBeganAt > staleBefore, "a value whose load began before an invalidation");
            return value;
        }
    }
}
