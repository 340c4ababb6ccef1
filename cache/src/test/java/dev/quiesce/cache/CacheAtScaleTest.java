package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.contract.Allocation;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.VirtualThreads;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Crowds of threads, futures, old values and caches. Under one strategy, since the cache's waits do not depend on it. */
class CacheAtScaleTest {
    private static final int CROWD = 30_000;

    private final ReclamationDomain domain = ReclamationDomain.create("rcu");
    private final List<ResourceCache<Integer, Resource>> caches = new ArrayList<>();
    private final AtomicInteger loads = new AtomicInteger();
    private final CountDownLatch gate = new CountDownLatch(1);

    private final Loader<Integer, Resource> gated = key -> {
        loads.incrementAndGet();
        await(gate);
        return new Resource();
    };

    @AfterEach
    void close() throws InterruptedException {
        gate.countDown();
        for (ResourceCache<Integer, Resource> cache : caches) {
            assertTrue(cache.close(PATIENCE));
        }
        domain.close();
    }

    private ResourceCache<Integer, Resource> cache(UnaryOperator<ResourceCache.Builder<Integer, Resource>> settings) {
        ResourceCache.Builder<Integer, Resource> builder = ResourceCache.builder(domain, gated, Resource::close);
        caches.add(settings.apply(builder.maximumSize(64).maximumOpen(128)).build());
        return caches.get(caches.size() - 1);
    }

    private static Resource use(Resource value) {
        value.use();
        return value;
    }

    @Test
    void virtualThreadsThatEvictEachOthersKeysNeverPinTheirCarriers() {
        gate.countDown();
        ResourceCache<Integer, Resource> cache = cache(builder -> builder);
        new Crowd(VirtualThreads.factory(), 200, thread -> {
                    Random random = new Random(thread);
                    for (int read = 0; read < 250; read++) {
                        cache.read(random.nextInt(640), CacheAtScaleTest::use);
                    }
                })
                .join();
    }

    @Test
    void crowdOfVirtualThreadsSharesOneLoad() {
        serveCrowd(1);
    }

    @Test
    void crowdOfVirtualThreadsTakesTurnsAtTheCap() {
        serveCrowd(CROWD);
    }

    private void serveCrowd(int keys) {
        ResourceCache<Integer, Resource> cache = cache(ResourceCache.Builder::recordStats);
        Crowd crowd =
                new Crowd(VirtualThreads.factory(), CROWD, thread -> cache.read(thread % keys, CacheAtScaleTest::use));
        eventually("all have missed", () -> cache.stats().missCount() == CROWD);
        gate.countDown();
        crowd.join();
        assertEquals(keys, loads.get());
    }

    @Test
    void missesAtTheCapAreServedInOrder() {
        gate.countDown();
        ResourceCache<Integer, Resource> cache = cache(builder -> builder.maximumOpen(1));
        List<Integer> served = new CopyOnWriteArrayList<>();
        List<Integer> keys = IntStream.range(0, 100).boxed().toList();
        Retained<Resource> inTheWay = cache.retain(-1);
        for (int key : keys) {
            var unused = cache.readAsync(key, value -> completedFuture(served.add(key)));
        }
        inTheWay.close();
        eventually("all are served", () -> served.size() == keys.size());
        assertEquals(keys, served);
    }

    @Test
    void futuresThatGiveUpOnHungLoadersLeaveNothingBehind() {
        ResourceCache<Integer, Resource> cache = cache(builder -> builder.maximumWait(BRIEFLY));
        var leader = cache.retainAsync(0).thenAccept(Retained::close);
        eventually("the load begins", () -> loads.get() == 1);
        Set<Thread> completers = ConcurrentHashMap.newKeySet();
        List<WeakReference<?>> futures = new ArrayList<>();
        CountDownLatch ended = new CountDownLatch(100_000);
        for (int caller = 0; caller < 100_000; caller++) {
            CompletableFuture<Resource> read = cache.readAsync(0, CompletableFuture::completedFuture);
            var unused = read.whenComplete((value, failure) -> {
                if (failure instanceof CancellationException || failure.getCause() instanceof CacheTimeoutException) {
                    completers.add(Thread.currentThread());
                    ended.countDown();
                }
            });
            if (caller % 2 == 0) {
                read.cancel(true);
            }
            futures.add(new WeakReference<>(read));
        }
        await(ended);
        eventually("the futures are collected", () -> {
            System.gc();
            return futures.stream().allMatch(future -> future.refersTo(null));
        });
        assertAtMost(66, completers.size(), "threads that ended them");
        assertFalse(leader.isDone());
    }

    @Test
    void reloadsBesideOldValuesThatAreHeldEachCostTheSame() {
        gate.countDown();
        ResourceCache<Integer, Resource> cache =
                cache(builder -> builder.allowOverlap().maximumOpen(Integer.MAX_VALUE));
        List<Retained<Resource>> held = new ArrayList<>();
        List<CompletableFuture<Void>> disposals = new ArrayList<>();
        long bytes = Allocation.bytesAllocatedBy(() -> {
            for (int reload = 0; reload < 20_000; reload++) {
                held.add(cache.retain(0));
                disposals.add(cache.invalidate(0));
            }
        });
        assertAtMost(4096, bytes / held.size(), "bytes for a reload");
        held.subList(1, held.size()).forEach(Retained::close);
        eventually("all but the first are closed", () -> cache.openCount() == 1);
        assertTrue(disposals.stream().noneMatch(CompletableFuture::isDone));
        held.get(0).close();
        eventually("the futures complete", () -> disposals.stream().allMatch(CompletableFuture::isDone));
    }

    @Test
    void fiftyCachesShareAFewThreads() {
        gate.countDown();
        Set<Thread> loaders = ConcurrentHashMap.newKeySet();
        IntStream.range(0, 50).forEach(number -> cache(builder -> builder));
        for (int key = 0; key < 2000; key++) {
            caches.get(key % 50)
                    .readAsync(key, value -> completedFuture(loaders.add(Thread.currentThread())))
                    .join();
        }
        assertAtMost(64, loaders.size(), "threads");
    }

    @Test
    void oneCachesHungLoadersTakeSixtyFourThreadsAndHoldUpNoOtherCache() {
        ResourceCache<Integer, Resource> hung = cache(builder -> builder);
        CompletableFuture<?>[] reads = IntStream.range(0, 100)
                .mapToObj(key -> hung.readAsync(key, CompletableFuture::completedFuture))
                .toArray(CompletableFuture<?>[]::new);
        eventually("the loaders begin", () -> loads.get() >= 64);
        WithCache.joined(
                cache(builder -> builder).readAsync(0, key -> new Resource(), CompletableFuture::completedFuture));
        assertEquals(64, loads.get());
        gate.countDown();
        WithCache.joined(CompletableFuture.allOf(reads));
    }

    @Test
    void futuresMadeInsideAReadTakeABoundedNumberOfThreads() {
        ResourceCache<Integer, Resource> cache = cache(builder -> builder.maximumOpen(Integer.MAX_VALUE));
        Set<Thread> threads = ConcurrentHashMap.newKeySet();
        CompletableFuture<?>[] reads = cache.read(
                -1,
                key -> new Resource(),
                outer -> IntStream.range(0, 300)
                        .mapToObj(key ->
                                cache.readAsync(key, value -> completedFuture(threads.add(Thread.currentThread()))))
                        .toArray(CompletableFuture<?>[]::new));
        gate.countDown();
        WithCache.joined(CompletableFuture.allOf(reads));
        assertAtMost(128, threads.size(), "threads");
    }

    @Test
    void valuesExpireAndFuturesTimeOutWhileTheCommonPoolIsBusy() {
        for (int thread = 0; thread < ForkJoinPool.getCommonPoolParallelism(); thread++) {
            ForkJoinPool.commonPool().execute(() -> await(gate));
        }
        ResourceCache<Integer, Resource> cache = cache(
                builder -> builder.expireAfterAccess(Duration.ofMillis(20)).maximumWait(BRIEFLY));
        cache.read(1, key -> new Resource(), value -> value).awaitDisposal();
        var leader = cache.readAsync(0, CompletableFuture::completedFuture);
        eventually("the load begins", () -> loads.get() == 1);
        assertInstanceOf(CacheTimeoutException.class, WithCache.causeOf(() -> WithCache.joined(cache.retainAsync(0))));
        assertFalse(leader.isDone());
    }

    @Test
    void readThatShortensALifetimeBringsTheClosingForward() {
        gate.countDown();
        AtomicInteger asked = new AtomicInteger();
        ResourceCache<Integer, Resource> cache = cache(builder -> builder.expireAfter(
                Expiry.accessing((key, value) -> asked.getAndIncrement() == 0 ? Duration.ofDays(1) : BRIEFLY)));
        cache.read(0, value -> value);
        cache.read(0, value -> value).awaitDisposal();
    }
}
