package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Hits, loads and their failures. */
class CacheReadTest extends WithCache {
    private final IOException failure = new IOException("no such file");
    private final Loader<String, Resource> failing = key -> {
        throw failure;
    };

    @Test
    void keyIsLoadedOnceAndCounted() {
        useCache(ResourceCache.Builder::recordStats);
        assertNull(cache.readIfPresent("a", value -> value));
        Resource value = read("a");
        assertSame(value, read("a"));
        assertSame(value, cache.readIfPresent("a", same -> same));
        assertEquals(List.of(value), source.loaded);
        assertEquals(2, cache.stats().hitCount());
        assertEquals(2, cache.stats().missCount());
        assertEquals(1, cache.stats().loadSuccessCount());
        assertEquals(1, cache.estimatedSize());
        for (int hit = 0; hit < 100; hit++) {
            read("a");
        }
        assertEquals(102, cache.stats().hitCount());
    }

    @Test
    void useThatThrowsLeavesItsValueCached() {
        for (int missThenHit = 0; missThenHit < 2; missThenHit++) {
            assertSame(failure, assertThrows(IOException.class, () -> cache.read("a", value -> failing.load("a"))));
        }
        assertEquals(1, source.loaded.size());
    }

    @Test
    void sixteenMissesShareOneLoad() {
        Source.Gate gate = source.gateNextLoad("a");
        List<Worker.Step<Resource>> reads = Stream.generate(
                        () -> readElsewhere("a").assertBlocked())
                .limit(16)
                .toList();
        gate.open();
        reads.forEach(read -> assertSame(read.join(), source.loaded.get(0)));
        assertEquals(1, source.loaded.size());
    }

    @Test
    void failureIsSharedAndNotCached() {
        Source.Gate gate = source.gateNextLoad("a", failing);
        Worker.Step<Resource> loader = readElsewhere("a");
        gate.awaitArrival();
        Worker.Step<Resource> waiter = readElsewhere("a").assertBlocked();
        gate.open();
        assertSame(failure, causeOf(loader::join));
        assertSame(failure, causeOf(waiter::join));
        assertEquals(0, cache.openCount());
        read("a");
    }

    @Test
    void slowLoadHoldsUpNoOtherKey() {
        Source.Gate gate = source.gateNextLoad("slow");
        Worker.Step<Resource> slow = readElsewhere("slow");
        gate.awaitArrival();
        Resource old = read("a");
        cache.invalidate("a");
        assertNotSame(old, read("a"));
        old.assertDisposedOnce();
        gate.open();
        slow.join();
    }

    @Test
    void loaderMayReadOtherKeys() {
        Resource cached = read("cached");
        source.onNextLoad("a", key -> {
            assertSame(cached, read("cached"));
            assertSame(read("missing"), cache.readIfPresent("missing", value -> value));
            assertNull(cache.readIfPresent("absent", value -> value));
            return new Resource();
        });
        read("a");
        assertEquals(3, source.loaded.size());
    }

    @Test
    void loaderThatReadsItsOwnKeyIsToldSo() {
        source.onNextLoad("a", this::read);
        Throwable cause = assertInstanceOf(IllegalStateException.class, causeOf(() -> read("a")));
        assertMentions(cause.getMessage(), "own key");
        source.onNextLoad(
                "a",
                key -> cache.readAsync(key, CompletableFuture::completedFuture).join());
        assertMentions(causeOf(() -> read("a")).getMessage(), "own key");
    }

    @Test
    void nullIsRefused() {
        source.onNextLoad("a", key -> null);
        Throwable cause = assertInstanceOf(NullPointerException.class, causeOf(() -> read("a")));
        assertMentions(cause.getMessage(), "loader returned null");
        assertEquals(
                "key",
                assertThrows(NullPointerException.class, () -> read(null)).getMessage());
        assertEquals(0, cache.openCount());
    }

    @Test
    void interruptedWaiterLeavesAndTheLoadGoesOn() {
        Source.Gate gate = source.gateNextLoad("a");
        Worker.Step<Resource> loader = readElsewhere("a");
        gate.awaitArrival();
        Thread.currentThread().interrupt();
        assertInstanceOf(InterruptedException.class, causeOf(() -> read("a")));
        assertTrue(Thread.interrupted());
        gate.open();
        assertSame(loader.join(), read("a"));
    }

    @Test
    void interruptedLoaderKeepsItsFlag() {
        source.onNextLoad("a", key -> {
            throw new InterruptedException();
        });
        assertInstanceOf(InterruptedException.class, causeOf(() -> read("a")));
        assertTrue(Thread.interrupted());
    }

    @Test
    void waitForAnotherThreadsLoadEnds() {
        useCache(builder -> builder.maximumWait(BRIEFLY));
        Source.Gate gate = source.gateNextLoad("a");
        CompletableFuture<Resource> loading = cache.readAsync("a", CompletableFuture::completedFuture);
        gate.awaitArrival();
        assertRefused(() -> read("a"), "maximumWait", "another thread's load");
        Throwable cause = causeOf(cache.readAsync("a", CompletableFuture::completedFuture)::join);
        assertMentions(assertInstanceOf(IllegalStateException.class, cause).getMessage(), "maximumWait");
        gate.open();
        assertSame(loading.join(), read("a"));
    }

    @Test
    void retainHoldsUpItsOwnValueAndNoOther() {
        Retained<Resource> held = worker().call(() -> cache.retain("a"));
        Retained<Resource> twice = cache.retain("a");
        read("b");
        CompletableFuture<Void> disposed = cache.invalidate("a");
        twice.close();
        twice.close();
        assertRefused(twice::get, "closed");
        awaitDone(cache.invalidate("b"));
        held.get().use();
        assertFalse(disposed.isDone());
        held.close();
        awaitDone(disposed);
    }

    @Test
    void asynchronousMissesReturnAtOnceAndShareOneLoad() {
        Source.Gate gate = source.gateNextLoad("a");
        List<CompletableFuture<Resource>> reads = Stream.generate(
                        () -> cache.readAsync("a", CompletableFuture::completedFuture))
                .limit(100)
                .toList();
        reads.get(0).cancel(true);
        gate.open();
        reads.stream().skip(1).forEach(read -> assertSame(read.join(), source.loaded.get(0)));
        assertEquals(1, source.loaded.size());
    }

    @Test
    void readAsyncHoldsTheValuePastACancel() {
        Resource value = read("a");
        CompletableFuture<String> task = new CompletableFuture<>();
        cache.readAsync("a", same -> task).cancel(true);
        CompletableFuture<Void> disposed = cache.invalidate("a");
        reclaim();
        value.use();
        task.complete("done");
        awaitDone(disposed);
    }

    @Test
    void asynchronousFailureArrivesThroughTheResult() {
        source.onNextLoad("a", failing);
        assertSame(failure, causeOf(cache.readAsync("a", CompletableFuture::completedFuture)::join));
        useCache(builder -> builder.executor(task -> {
            throw new RejectedExecutionException();
        }));
        for (int attempt = 0; attempt < 2; attempt++) {
            assertInstanceOf(
                    RejectedExecutionException.class,
                    causeOf(cache.readAsync("a", CompletableFuture::completedFuture)::join));
        }
    }
}
