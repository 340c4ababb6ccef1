package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Loading a key anew while its old value serves. */
class CacheRefreshTest extends WithCache {
    private static final Duration HOUR = Duration.ofHours(1);

    private final AtomicLong now = new AtomicLong();
    private final Loader<String, Resource> failing = key -> {
        throw new IOException();
    };

    @Test
    void oldValueServesUntilTheNewOneIsInAndOutlivesItsUser() {
        useCache(ResourceCache.Builder::allowOverlap);
        Retained<Resource> old = cache.retain("a");
        Source.Gate gate = source.gateNextLoad("a");
        CompletableFuture<Void> refreshed = cache.refresh("a");
        gate.awaitArrival();
        assertSame(old.get(), read("a"));
        gate.open();
        joined(refreshed);
        assertSame(source.loaded.get(1), read("a"));
        old.get().use();
        old.close();
        source.loaded.get(0).awaitDisposal();
    }

    @Test
    void oldValueStaysIfTheRefreshFails() {
        useCache(ResourceCache.Builder::allowOverlap);
        Resource old = read("a");
        source.onNextLoad("a", failing);
        assertInstanceOf(IOException.class, causeOf(() -> joined(cache.refresh("a"))));
        assertSame(old, read("a"));
        assertEquals(1, cache.openCount());
    }

    @Test
    void refreshesDuringALoadShareOneLaterLoad() {
        useCache(ResourceCache.Builder::allowOverlap);
        Source.Gate gate = source.gateNextLoad("a");
        cache.refresh("a");
        gate.awaitArrival();
        CompletableFuture<Void> both = CompletableFuture.allOf(cache.refresh("a"), cache.refresh("a"));
        gate.open();
        joined(both);
        assertEquals(2, source.loaded.size());
        assertSame(source.loaded.get(1), read("a"));
    }

    @Test
    void invalidationWinsOverARefresh() {
        useCache(ResourceCache.Builder::allowOverlap);
        read("a");
        Source.Gate gate = source.gateNextLoad("a");
        CompletableFuture<Void> refreshed = cache.refresh("a");
        gate.awaitArrival();
        CompletableFuture<Void> disposed = cache.invalidate("a");
        gate.open();
        joined(refreshed);
        assertNull(cache.readIfPresent("a", value -> value));
        awaitDone(disposed);
        assertEquals(0, source.openCount());
    }

    @Test
    void refreshAtTheCapNeverEvictsTheValueThatItIsToReplace() {
        useCache(builder -> builder.allowOverlap().maximumOpen(2));
        Resource old = read("a");
        Retained<Resource> other = cache.retain("b");
        CompletableFuture<Void> refreshed = cache.refresh("a");
        assertSame(old, read("a"));
        assertFalse(refreshed.isDone());
        other.close();
        joined(refreshed);
        assertEquals(Set.of("a"), cache.keys());
    }

    @Test
    void refreshesThatNeverEndDoNotEmptyTheCache() {
        Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
        useCache(builder -> builder.allowOverlap().maximumOpen(12).executor(tasks::add));
        List<String> keys = IntStream.range(0, 10).mapToObj(key -> "key " + key).toList();
        keys.forEach(this::read);
        keys.forEach(cache::refresh);
        assertEquals(Set.copyOf(keys), cache.keys());
    }

    @Test
    void manyRefreshesLeaveThreadsForAnAsynchronousMiss() {
        useCache(ResourceCache.Builder::allowOverlap);
        List<Source.Gate> gates = new ArrayList<>();
        List<CompletableFuture<Void>> refreshes = new ArrayList<>();
        for (int key = 0; key < 2 * AsyncLoads.MOST_THREADS; key++) {
            gates.add(source.gateNextLoad("key " + key));
            refreshes.add(cache.refresh("key " + key));
        }
        joined(startRead("missed"));
        gates.forEach(Source.Gate::open);
        refreshes.forEach(WithCache::joined);
    }

    @Test
    void readOfAnOldEnoughValueStartsOneRefreshWhichBacksOffAfterFailures() {
        Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
        useCache(builder ->
                builder.allowOverlap().refreshAfterWrite(HOUR).ticker(now::get).executor(tasks::add));
        Resource old = read("a");
        for (Duration pause : List.of(HOUR, Duration.ofSeconds(1), Duration.ofSeconds(2), Duration.ofSeconds(4))) {
            now.addAndGet(pause.toNanos() - 1);
            assertSame(old, read("a"));
            assertEquals(0, tasks.size());
            now.incrementAndGet();
            assertSame(old, read("a"));
            assertSame(old, read("a"));
            assertEquals(1, tasks.size());
            source.onNextLoad("a", failing);
            tasks.remove().run();
        }
        now.addAndGet(HOUR.toNanos());
        read("a");
        tasks.remove().run();
        assertNotSame(old, read("a"));
        assertEquals(0, tasks.size());
    }

    @Test
    void settingsThatCannotRefreshAreRefusedWithTheCure() {
        assertRefused(() -> cache.refresh("a"), "allowOverlap");
        assertRefused(source.builder(domain).refreshAfterWrite(HOUR)::build, "allowOverlap");
        assertRefused(
                source.builder(domain).refreshAfterWrite(HOUR).allowOverlap().maximumOpen(1)::build, "maximumOpen");
        assertRefused(
                source.builder(domain).refreshAfterWrite(HOUR).allowOverlap().expireAfterWrite(HOUR)::build, "shorter");
    }
}
