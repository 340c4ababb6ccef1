package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.DomainOptions;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Eventually;
import dev.quiesce.contract.Resource;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The misses of {@code readAsync}, where one caller leads and the others follow. */
class SharedMissTest extends WithCache {
    @Test
    void asynchronousMissesShareAValueThatIsEvictedAtOnce() {
        useCache(builder -> builder.maximumSize(0));
        goOffline();
        Source.Gate gate = source.gateNextLoad("key");
        List<CompletableFuture<Resource>> reads =
                Stream.generate(() -> readAsync("key")).limit(8).toList();
        gate.awaitArrival();
        gate.open();
        reads.forEach(CompletableFuture::join);
        assertEquals(1, source.loaded.size());
    }

    @Test
    void asynchronousMissAfterAnInvalidationDoesNotShareTheLoadBeforeIt() {
        goOffline();
        Source.Gate gate = source.gateNextLoad("key");
        CompletableFuture<Resource> leader = readAsync("key");
        gate.awaitArrival();
        CompletableFuture<Resource> before = readAsync("key");
        cache.invalidate("key");
        CompletableFuture<Resource> after = readAsync("key");
        gate.open();
        assertSame(leader.join(), before.join());
        assertNotSame(leader.join(), after.join());
    }

    @Test
    void actionThatDependsOnASharedMissMayReloadItsKey() {
        goOffline();
        Source.Gate gate = source.gateNextLoad("key");
        CompletableFuture<Resource> leader = readAsync("key");
        CompletableFuture<Void> reloaded = readAsync("key").thenRun(() -> {
            cache.invalidate("key");
            cache.retain("key").close();
        });
        gate.open();
        CompletableFuture.allOf(leader, reloaded).join();
        assertEquals(2, source.loaded.size());
    }

    @Test
    void missAfterAnInvalidationDoesNotShareTheFailureOfTheLoadBeforeIt() {
        goOffline();
        for (Runnable invalidation : List.<Runnable>of(() -> cache.invalidate("key"), () -> cache.invalidateAll())) {
            invalidation.run();
            Source.Gate gate = source.gateNextLoad("key", key -> {
                throw new IOException("not yet repaired");
            });
            CompletableFuture<Resource> leader = readAsync("key");
            gate.awaitArrival();
            invalidation.run();
            CompletableFuture<Resource> after = readAsync("key");
            gate.open();
            assertInstanceOf(IOException.class, causeOf(leader::join));
            after.join().use();
        }
    }

    @Test
    void missThatTheExecutorNeverStartsFailsAndLeavesItsKeyFree() {
        Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
        useCache(builder -> builder.maximumWait(BRIEFLY).executor(tasks::add));
        goOffline();
        assertMentions(causeOf(readAsync("key")::join).getMessage(), "key", "executor");
        tasks.remove().run();
        assertEquals(List.of(), source.loaded, "A task that comes too late should load nothing");
        CompletableFuture<Resource> again = readAsync("key");
        tasks.remove().run();
        again.join().use();
    }

    @Test
    void followerDoesNotTimeOutOnceTheLoadHasEnded() {
        Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
        Duration wait = Duration.ofMillis(500);
        useCache(builder -> builder.maximumWait(wait).executor(tasks::add));
        goOffline();
        CountDownLatch loaded = new CountDownLatch(1);
        CountDownLatch slowUse = new CountDownLatch(1);
        CompletableFuture<Resource> leader = readAsync("key");
        CompletableFuture<Resource> first = readAsync("key");
        CompletableFuture<Resource> slow = cache.readAsync("key", value -> {
            loaded.countDown();
            Eventually.await(slowUse);
            return CompletableFuture.completedFuture(value);
        });
        CompletableFuture<Resource> last = readAsync("key");
        worker().start(tasks.remove()::run);
        Eventually.await(loaded);
        assertThrows(TimeoutException.class, () -> first.get(wait.toMillis() + 100, TimeUnit.MILLISECONDS));
        slowUse.countDown();
        Stream.of(first, slow, last).forEach(follower -> assertSame(leader.join(), follower.join()));
    }

    @Test
    void anotherKeysDisposerThatHangsDoesNotHoldUpAMiss() {
        goOffline();
        useDomain(DomainOptions.defaults().withReclaimThreshold(0));
        useCache(builder -> builder.maximumSize(1));
        goOffline();
        Blocker hangs = new Blocker();
        source.onNextLoad("hangs", key -> hangs);
        readAsync("hangs").join();
        for (int key = 0; key < 8; key++) {
            readAsync("key " + key).join();
        }
        hangs.awaitBegun();
        hangs.release();
    }

    /** It has a time limit of its own, since the test's cannot interrupt a {@code join}. */
    private CompletableFuture<Resource> readAsync(String key) {
        CompletableFuture<Resource> read = cache.readAsync(key, CompletableFuture::completedFuture);
        return read.orTimeout(Eventually.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }
}
