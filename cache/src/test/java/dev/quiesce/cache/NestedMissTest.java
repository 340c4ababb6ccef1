package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Misses inside reads and loaders, when places are short. */
class NestedMissTest extends WithCache {
    @Test
    void loadsThatWaitForTheExecutorGiveWayToAReadThatItsThreadMayBeIn() {
        Queue<Runnable> notYetRun = new ConcurrentLinkedQueue<>();
        useCache(builder -> builder.maximumOpen(2).executor(notYetRun::add));
        List<CompletableFuture<Resource>> queued = List.of(startRead("a"), startRead("b"), startRead("c"));
        readElsewhere("blocking").join();
        eventually("the queued loads are served too", () -> {
            for (Runnable task = notYetRun.poll(); task != null; task = notYetRun.poll()) {
                task.run();
            }
            return queued.stream().allMatch(CompletableFuture::isDone);
        });
        queued.forEach(CompletableFuture::join);
    }

    @Test
    void loadersThatEachReadOneCachedKeyAreAllServed() {
        useCache(builder -> builder.maximumSize(64).maximumOpen(128));
        read("shared");
        serveInStep(200, key -> read("shared"));
    }

    @Test
    void loadersNestedThreeDeepAreAllServed() {
        useCache(builder -> builder.maximumOpen(64));
        serveInStep(80, key -> {
            cache.retain(key + " inner", inner -> {
                        cache.retain(key + " deeper", deeper -> {
                                    read(key + " deepest");
                                    return source.load(deeper);
                                })
                                .close();
                        return source.load(inner);
                    })
                    .close();
            return null;
        });
    }

    /** Has each thread's loader wait until as many have begun as can, and then do the nested work. */
    private void serveInStep(int threads, Loader<String, Resource> nested) {
        CountDownLatch allParked = new CountDownLatch(1);
        Loader<String, Resource> outer = key -> {
            await(allParked);
            nested.load(key);
            return source.load(key);
        };
        Crowd crowd = new Crowd(
                Thread::new,
                threads,
                thread -> cache.retain("key " + thread, outer).close());
        crowd.awaitAllParked();
        allParked.countDown();
        crowd.join();
    }

    @Test
    void readsLeaveAPlaceForNestedMissesOnceThereHasBeenOne() {
        useCache(builder -> builder.maximumOpen(4));
        cache.read("outer", outer -> read("inner"));
        CountDownLatch allParked = new CountDownLatch(1);
        Crowd crowd = new Crowd(
                Thread::new,
                12,
                thread -> cache.read("outer " + thread, outer -> {
                    await(allParked);
                    return read("inner " + thread);
                }));
        crowd.awaitAllParked();
        allParked.countDown();
        crowd.join();
    }

    @Test
    void whenWaitersHaveEveryPlaceOneFailsAndTheOtherIsServed() {
        useCache(builder -> builder.maximumOpen(2));
        cache.read("a", a -> read("b"));
        assertLastToWaitFails(() -> {}, "c", "d", "maximumOpen");
    }

    @Test
    void whenTwoReadersNeedEachOthersOldValueOneFailsAndTheOtherIsServed() {
        assertLastToWaitFails(cache::invalidateAll, "b", "a", "allowOverlap");
    }

    /** One thread reads "a" and another "b". After the change, each asks for a second key. */
    private void assertLastToWaitFails(Runnable change, String insideA, String insideB, String cure) {
        CountDownLatch inside = new CountDownLatch(1);
        AtomicBoolean changed = new AtomicBoolean();
        CountDownLatch asking = new CountDownLatch(1);
        Worker.Step<Resource> first = worker().submit(() -> cache.read("a", a -> {
            inside.countDown();
            eventually("the change is made", changed::get);
            asking.countDown();
            return read(insideA);
        }));
        await(inside);
        cache.read("b", b -> {
            change.run();
            changed.set(true);
            await(asking);
            first.assertBlocked();
            assertRefused(() -> read(insideB), "wait for itself", cure);
            return null;
        });
        first.join();
    }

    @Test
    void loadersThatReadEachOthersKeyFailAtOnce() {
        Source.Gate gate = source.gateNextLoad("a", key -> read("b"));
        Worker.Step<Resource> first = readElsewhere("a");
        gate.awaitArrival();
        source.onNextLoad("b", key -> {
            gate.open();
            return read("a");
        });
        assertMentions(causeOf(() -> read("b")).getMessage(), "wait for itself");
        assertMentions(causeOf(first::join).getMessage(), "wait for itself");
    }

    @Test
    void readsMayNestFarDeeperThanTheFirstStackAllows() {
        nest(0);
        cache.close(); // It would be refused if any read still counted as open.
    }

    private Resource nest(int depth) {
        return cache.read("key " + depth, value -> {
            if (depth < 100) {
                return nest(depth + 1);
            }
            cache.invalidate("key 0");
            assertRefused(() -> read("key 0"), "wait for itself");
            return value;
        });
    }

    @Test
    void threadRunsALoadThatIsQueuedBehindItOnTheExecutor() {
        Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
        useCache(builder -> builder.executor(tasks::add).maximumWait(BRIEFLY));
        CompletableFuture<Resource> queued = startRead("a");
        Resource value = read("a");
        assertSame(value, joined(queued), "It should be served though the executor never runs anything");
        tasks.forEach(Runnable::run);
        assertEquals(1, source.loaded.size());
    }
}
