package dev.quiesce.examples.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.contract.Resource;
import io.netty.util.concurrent.DefaultEventExecutor;
import io.netty.util.concurrent.EventExecutor;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** The recipes of docs/caching.md for Reactor and for event loops, with time-outs, cancels and shutdowns. */
class AsyncRecipesTest {
    private final ReclamationDomain domain = ReclamationDomain.create("rcu");
    private final EventExecutor loop = new DefaultEventExecutor();
    private final Semaphore mayLoad = new Semaphore(0);
    private final ResourceCache<String, Resource> cache = ResourceCache.builder(
                    domain,
                    (String key) -> {
                        mayLoad.acquire();
                        return new Resource();
                    },
                    Resource::close)
            .build();

    // snippet: cache-reactor
    static <K, V, R> Mono<R> using(ResourceCache<K, V> cache, K key, Function<V, Mono<R>> work) {
        return Mono.deferContextual(context -> Mono.fromFuture(cache.readAsync(
                key, value -> work.apply(value).contextWrite(context).toFuture())));
    }
    // end snippet

    // snippet: cache-event-loop
    static <K, V, R> CompletableFuture<R> onLoop(
            ResourceCache<K, V> cache, K key, Executor loop, Function<V, R> work, Duration timeout) {
        return cache.readAsync(key, value -> CompletableFuture.supplyAsync(() -> work.apply(value), loop))
                .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS);
    }
    // end snippet

    // snippet: cache-session
    /** Keeps one value for as long as a connection lasts. Call its methods on the connection's event loop. */
    static final class Session<V> {
        private final CompletableFuture<Retained<V>> held;
        private final Executor loop;

        <K> Session(ResourceCache<K, V> cache, K key, Executor loop) {
            this.held = cache.retainAsync(key);
            this.loop = loop;
        }

        <R> CompletableFuture<R> request(Function<V, R> work) {
            return held.thenApplyAsync(value -> work.apply(value.get()), loop); // Fails if we have disconnected.
        }

        void disconnected() {
            held.cancel(false); // This is all that it takes while the value is loading,
            var unused = held.thenAccept(Retained::close); // and this, once it has loaded.
        }
    }
    // end snippet

    /** Closing in time shows that no hold has leaked. */
    @AfterEach
    void close() throws InterruptedException {
        mayLoad.release(1 << 20);
        assertTrue(cache.close(PATIENCE));
        domain.close();
        shutDownLoop();
    }

    private void shutDownLoop() {
        loop.shutdownGracefully(0, 0, TimeUnit.SECONDS).syncUninterruptibly();
    }

    private static String use(Resource value) {
        value.use();
        return "used";
    }

    @Test
    void monoThatTimesOutOrIsInterruptedDuringTheLoadNeverStartsItsWork() {
        AtomicInteger started = new AtomicInteger();
        Mono<Integer> query = using(cache, "key", value -> Mono.just(started.incrementAndGet()));
        assertEquals(
                -1,
                query.timeout(BRIEFLY).onErrorReturn(TimeoutException.class, -1).block(PATIENCE));
        Thread.currentThread().interrupt();
        assertThrows(RuntimeException.class, () -> query.block(PATIENCE));
        assertTrue(Thread.interrupted());
        mayLoad.release();
        assertEquals(1, query.block(PATIENCE));
    }

    @Test
    void monoThatIsCancelledKeepsTheValueUntilItsWorkEndsEvenThroughAShutdown() throws InterruptedException {
        mayLoad.release();
        Resource value = cache.read("key", same -> same);
        Sinks.One<String> reply = Sinks.one();
        using(cache, "key", same -> reply.asMono()).subscribe().dispose();
        assertFalse(cache.close(BRIEFLY));
        value.use();
        assertRefused(() -> using(cache, "key", Mono::just).block(PATIENCE), "closed");
        reply.tryEmitValue("late").orThrow();
        value.awaitDisposal();
    }

    @Test
    void cancelsThatRaceWithLoadsLeakNothing() {
        mayLoad.release(1 << 20);
        for (int round = 0; round < 2000; round++) {
            Disposable query =
                    using(cache, "key " + round, value -> Mono.just(use(value))).subscribe();
            Session<Resource> session = new Session<>(cache, "key " + round, loop);
            for (int spin = round % 100 * 20; spin > 0; spin--) {
                Thread.onSpinWait();
            }
            query.dispose();
            session.disconnected();
        }
    }

    @Test
    void workSeesTheSubscribersContext() {
        mayLoad.release();
        Mono<String> query =
                using(cache, "key", value -> Mono.deferContextual(context -> Mono.just(context.get("user"))));
        assertEquals(
                "ada", query.contextWrite(context -> context.put("user", "ada")).block(PATIENCE));
    }

    @Test
    void loopGoesOnWhileAValueLoadsAndRunsTheWorkItself() throws Exception {
        CompletableFuture<Boolean> patient = onLoop(cache, "key", loop, value -> loop.inEventLoop(), PATIENCE);
        CompletableFuture<String> hasty = onLoop(cache, "key", loop, AsyncRecipesTest::use, BRIEFLY);
        assertTrue(loop.submit(() -> !patient.isDone()).get(), "The loop should be free meanwhile");
        assertInstanceOf(
                TimeoutException.class,
                assertThrows(CompletionException.class, hasty::join).getCause());
        mayLoad.release();
        assertTrue(patient.join());
    }

    @Test
    void loopThatShutsDownDuringALoadFailsTheCall() {
        CompletableFuture<String> call = onLoop(cache, "key", loop, AsyncRecipesTest::use, PATIENCE);
        shutDownLoop();
        mayLoad.release();
        assertInstanceOf(
                RejectedExecutionException.class,
                assertThrows(CompletionException.class, call::join).getCause());
    }

    @Test
    void sessionKeepsItsValueThroughAnInvalidationUntilItDisconnects() throws Exception {
        Session<Resource> session = new Session<>(cache, "key", loop);
        CompletableFuture<String> early = session.request(AsyncRecipesTest::use);
        mayLoad.release();
        assertEquals("used", early.get());
        CompletableFuture<Void> disposed = cache.invalidate("key");
        assertEquals("used", session.request(AsyncRecipesTest::use).get());
        loop.execute(session::disconnected);
        disposed.get();
        assertThrows(CompletionException.class, session.request(AsyncRecipesTest::use)::join);
    }
}
