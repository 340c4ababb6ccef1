package dev.quiesce.stress.collections;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.cache.CacheTimeoutException;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.stress.torture.Domains;
import dev.quiesce.stress.torture.Item;
import dev.quiesce.stress.torture.Pool;
import dev.quiesce.stress.torture.Subject;
import dev.quiesce.stress.torture.Violation;
import dev.quiesce.stress.torture.Visit;
import java.io.IOException;
import java.time.Duration;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * A few keys in a small cache. Writers stock the loader, which fails while it has nothing, and invalidate. Besides the
 * items' own lives, this checks the cap, one load and one open value for a key, and that an invalidation wins.
 */
final class CacheSubject implements Subject {
    private static final int KEYS = 5;

    /** Readers nest, and so may wait for themselves. They must give up well within a round. */
    private static final Duration MAXIMUM_WAIT = Duration.ofMillis(1);

    private final ReclamationDomain domain;
    private final Pool pool;
    private final boolean overlap;
    private final int maximumOpen;
    private final ResourceCache<Integer, Value> cache;
    private final Queue<Item> stock = new ConcurrentLinkedQueue<>();
    private final AtomicInteger open = new AtomicInteger();
    private final AtomicIntegerArray openByKey = new AtomicIntegerArray(KEYS);
    private final AtomicIntegerArray loadsByKey = new AtomicIntegerArray(KEYS);
    private final AtomicLong clock = new AtomicLong();

    /** For each key, the time at which an invalidation that has returned was called. */
    private final AtomicLongArray invalidatedAt = new AtomicLongArray(KEYS);

    private record Value(int key, long loadBeganAt, Item item) {}

    CacheSubject(ReclamationDomain domain, Pool pool, SplittableRandom random) {
        this.domain = domain;
        this.pool = pool;
        this.overlap = random.nextInt(3) == 0;
        this.maximumOpen = random.nextInt(2, 4 * KEYS);
        ResourceCache.Builder<Integer, Value> builder = ResourceCache.builder(domain, this::load, this::dispose)
                .maximumSize(random.nextInt(KEYS + 2))
                .maximumOpen(maximumOpen)
                .maximumWait(random.nextInt(4) == 0 ? Duration.ZERO : MAXIMUM_WAIT);
        if (random.nextInt(4) == 0) {
            builder.expireAfterWrite(Duration.ofNanos(random.nextInt(200_000)));
        }
        this.cache = (overlap ? builder.allowOverlap() : builder).build();
    }

    private Value load(int key) throws IOException {
        long began = clock.incrementAndGet();
        check(loadsByKey.incrementAndGet(key) == 1, "a key had two loads at once");
        check(openByKey.incrementAndGet(key) == 1 || overlap, "a key was loaded while its old value was open");
        check(open.incrementAndGet() <= maximumOpen, "more than maximumOpen values were open");
        Item item = stock.poll();
        loadsByKey.decrementAndGet(key);
        if (item == null) {
            countClosed(key);
            throw new IOException("out of stock");
        }
        return new Value(key, began, item);
    }

    private void dispose(Value value) {
        value.item.close();
        countClosed(value.key);
    }

    private void countClosed(int key) {
        openByKey.decrementAndGet(key);
        open.decrementAndGet();
    }

    @Override
    public Reader newReader() {
        return Domains.reader(domain, this::visit);
    }

    private void visit(Visit visit) {
        int key = visit.random().nextInt(KEYS);
        long staleBefore = invalidatedAt.get(key);
        try {
            switch (visit.random().nextInt(16)) {
                case 0, 1 -> {
                    try (var held = cache.retain(key)) {
                        visit.use(itemOf(held.get(), key, staleBefore));
                    }
                }
                case 2 ->
                    Holds.useLater(
                            visit, use -> cache.readAsync(key, value -> use.apply(itemOf(value, key, staleBefore))));
                case 3 -> cache.readIfPresent(key, value -> Holds.use(visit, itemOf(value, key, staleBefore)));
                default -> cache.read(key, value -> Holds.use(visit, itemOf(value, key, staleBefore)));
            }
        } catch (CompletionException | IllegalStateException failure) {
            Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
            if (!(cause instanceof IOException)
                    && !(cause instanceof CacheTimeoutException)
                    && !String.valueOf(cause).contains("would wait for itself")) {
                throw failure;
            }
        }
    }

    private Item itemOf(Value value, int key, long staleBefore) {
        check(value.key == key, "a read got another key's value");
        check(value.loadBeganAt > staleBefore, "a read got a value whose load began before an invalidation");
        return value.item;
    }

    @Override
    public void write(Item item, SplittableRandom random) {
        stock.add(item);
        if (random.nextBoolean()) {
            invalidate(random);
        }
    }

    @Override
    public void relieve(SplittableRandom random) {
        if (random.nextInt(8) == 0) {
            invalidate(random);
        }
        domain.reclaim();
    }

    private void invalidate(SplittableRandom random) {
        int key = random.nextInt(KEYS);
        long now = clock.incrementAndGet();
        CompletableFuture<Void> unused = random.nextInt(16) == 0 ? cache.invalidateAll() : cache.invalidate(key);
        invalidatedAt.accumulateAndGet(key, now, Math::max);
    }

    @Override
    public void close() {
        cache.close();
        check(open.get() == 0 && cache.openCount() == 0, "close returned while values were open");
        stock.forEach(Item::close);
        domain.close();
    }

    /** Reports to the pool, since the cache would wrap what a loader throws. */
    private void check(boolean holds, String otherwise) {
        if (!holds) {
            pool.fail(new Violation(otherwise));
        }
    }
}
