package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.function.Executable;

/** Gives each test a cache, and afterwards checks that closing it disposes of every value once. */
abstract class WithCache extends UnderEachStrategy {
    final Source source = new Source();

    /** Null if the test has dealt with it. */
    ResourceCache<String, Resource> cache;

    @BeforeEach
    final void createCache() {
        useCache(builder -> builder);
    }

    @AfterEach
    final void closeCache() throws InterruptedException {
        if (cache != null) {
            assertTrue(cache.close(PATIENCE));
            assertEquals(0, cache.openCount());
            source.assertAllDisposedOnce();
        }
    }

    final void useCache(UnaryOperator<ResourceCache.Builder<String, Resource>> settings) {
        ResourceCache.Builder<String, Resource> builder = source.builder(domain);
        builder.stall = BRIEFLY;
        cache = settings.apply(builder).build();
    }

    /** Returns the key's value, having checked that it was open during the read. */
    final Resource read(String key) {
        return cache.read(key, value -> {
            value.use();
            return value;
        });
    }

    final Worker.Step<Resource> readElsewhere(String key) {
        return worker().submit(asReader(() -> read(key)));
    }

    final CompletableFuture<Resource> startRead(String key) {
        return cache.readAsync(key, CompletableFuture::completedFuture);
    }

    /** A dropped hold shows at the first collection after its value has been invalidated. */
    final void awaitLeak(String key, CompletableFuture<Void> disposed) {
        eventually("the leak is found", () -> {
            System.gc();
            cache.invalidate(key); // With no background, it takes a call to notice.
            return disposed.isDone();
        });
    }

    /** Waits for a future, with a limit, since a test's own time-out cannot interrupt {@code join}. */
    static <T> T joined(CompletableFuture<T> future) {
        eventually("the future completes", future::isDone);
        return future.join();
    }

    static Throwable causeOf(Executable call) {
        return assertThrows(CompletionException.class, call).getCause();
    }
}
