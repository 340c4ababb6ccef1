package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** What befalls one caller, be it an interrupt, a cancel or a time-out, befalls no other and leaves nothing behind. */
class CallersFateTest extends WithCache {
    private final BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();

    @Test
    void waiterTakesOverFromALoaderThatIsInterrupted() {
        for (boolean invalidated : new boolean[] {false, true}) {
            String key = "key " + invalidated;
            CountDownLatch begun = new CountDownLatch(1);
            source.onNextLoad(key, same -> {
                begun.countDown();
                new CountDownLatch(1).await();
                return null;
            });
            Worker loader = worker();
            Worker.Step<Resource> loading = loader.submit(() -> read(key));
            await(begun);
            Worker.Step<Resource> waiter = readElsewhere(key).assertBlocked();
            CompletableFuture<Resource> future = startRead(key);
            CompletableFuture<Void> disposed = invalidated ? cache.invalidate(key) : completedFuture(null);
            CompletableFuture<Resource> late = startRead(key);
            loader.thread().interrupt();
            assertInstanceOf(InterruptedException.class, causeOf(loading::join));
            assertSame(waiter.join(), joined(future));
            assertSame(waiter.join(), joined(late));
            joined(disposed);
        }
        assertEquals(2, source.loaded.size());
    }

    @Test
    void futureTakesOverFromALoaderWhoseChannelWasInterrupted() {
        Source.Gate gate = source.gateNextLoad("a", key -> {
            throw new UncheckedIOException(new ClosedByInterruptException());
        });
        Worker.Step<Resource> loading = readElsewhere("a");
        gate.awaitArrival();
        CompletableFuture<Resource> future = startRead("a");
        gate.open();
        assertInstanceOf(UncheckedIOException.class, causeOf(loading::join));
        joined(future).use();
    }

    @Test
    void cancelledReadThatBeganALoadDoesNotUseTheValue() {
        Source.Gate gate = source.gateNextLoad("a");
        AtomicBoolean used = new AtomicBoolean();
        CompletableFuture<Boolean> cancelled = cache.readAsync("a", value -> completedFuture(used.getAndSet(true)));
        gate.awaitArrival();
        CompletableFuture<Resource> other = startRead("a");
        cancelled.cancel(true);
        gate.open();
        assertSame(joined(other), read("a"));
        assertFalse(used.get());
    }

    @Test
    void readThatIsCancelledByAnEarlierUseOfTheSameLoadDoesNotUseTheValue() {
        useCache(builder -> builder.executor(tasks::add));
        List<CompletableFuture<?>> later = new ArrayList<>();
        AtomicBoolean used = new AtomicBoolean();
        CompletableFuture<Boolean> first = cache.readAsync(
                "a",
                value -> completedFuture(
                        later.get(0).cancel(true) && later.get(1).cancel(true)));
        later.add(cache.readAsync("a", value -> completedFuture(used.getAndSet(true))));
        later.add(cache.retainAsync("a"));
        tasks.remove().run();
        assertTrue(first.join());
        assertFalse(used.get());
    }

    @Test
    void missThatIsCancelledBeforeItsLoadLoadsNothing() {
        useCache(builder -> builder.executor(tasks::add));
        assertTrue(cache.retainAsync("a").cancel(true));
        assertEquals(0, cache.openCount());
        tasks.remove().run();
        assertEquals(List.of(), source.loaded);
    }

    @Test
    void retainAsyncHoldsTheValueUntilItsHandleIsClosed() {
        for (int missThenHit = 0; missThenHit < 2; missThenHit++) {
            Retained<Resource> held = joined(cache.retainAsync("a"));
            CompletableFuture<Void> disposed = cache.invalidate("a");
            reclaim();
            held.get().use();
            held.close();
            awaitDone(disposed);
            read("a");
        }
    }

    @Test
    void callerThatLoadsRunsNobodyElsesUse() {
        Source.Gate gate = source.gateNextLoad("a");
        Worker loader = worker();
        Worker.Step<Resource> loading = loader.submit(() -> read("a"));
        gate.awaitArrival();
        CompletableFuture<Thread> user = cache.readAsync("a", value -> completedFuture(Thread.currentThread()));
        gate.open();
        loading.join();
        assertNotSame(loader.thread(), joined(user));
    }

    @Test
    void executorThatRunsTasksInPlaceNeverRunsThemOnAnotherCaller() {
        useCache(builder -> builder.maximumOpen(1).executor(Runnable::run));
        Retained<Resource> held = cache.retain("a");
        CompletableFuture<Thread> user = cache.readAsync("b", value -> completedFuture(Thread.currentThread()));
        held.close();
        assertNotSame(Thread.currentThread(), joined(user));
    }

    @Test
    void asynchronousMissesThatWaitForOldValuesTakeNoThread() {
        useCache(builder -> builder.executor(tasks::add));
        Retained<Resource> held = cache.retain("stuck");
        cache.invalidate("stuck");
        CompletableFuture<Resource> waiting = startRead("stuck");
        assertEquals(List.of(), List.copyOf(tasks));
        held.close();
        eventually("the load is dispatched", () -> !tasks.isEmpty());
        tasks.remove().run();
        joined(waiting).use();
    }

    @Test
    void loaderOfOneCallIsUsedOnlyIfThatCallLoads() {
        Loader<String, Resource> own = key -> source.load("by its own loader");
        Resource expected = new Resource();
        source.onNextLoad("by its own loader", key -> expected);
        assertSame(expected, cache.read("a", own, value -> value));
        cache.retain("a", own).close();
        assertSame(expected, joined(cache.readAsync("a", own, CompletableFuture::completedFuture)));
        Loader<String, Resource> failing = key -> {
            throw new IOException();
        };
        assertInstanceOf(
                IOException.class, causeOf(() -> cache.retain("b", failing).close()));
        assertInstanceOf(
                IOException.class,
                causeOf(() -> joined(cache.readAsync("b", failing, CompletableFuture::completedFuture))));
        assertEquals(List.of(expected), source.loaded);
    }

    @Test
    void closeFailsTheFuturesThatWaitAndServesThoseOfARunningLoad() {
        useCache(builder -> builder.maximumOpen(1));
        Source.Gate gate = source.gateNextLoad("a");
        CompletableFuture<Resource> running = startRead("a");
        gate.awaitArrival();
        CompletableFuture<Resource> inLine = startRead("b");
        CompletableFuture<Void> closed = cache.closeAsync();
        assertMentions(causeOf(() -> joined(inLine)).getMessage(), "closed");
        assertFalse(closed.isDone());
        gate.open();
        joined(running);
        awaitDone(closed);
    }
}
