package dev.quiesce.benchmarks.containers;

import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.cache.ResourceCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.function.IntFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The time to serve a crowd of virtual threads that all miss an empty cache. */
@State(Scope.Benchmark)
public class CacheCrowdBenchmark {
    static final int THREADS = 30_000;
    static final int CAP = 128;

    /** "one" or "distinct". */
    @Param("one")
    public String keys;

    @Benchmark
    public void missAtOnce(Contestant contestant) throws Exception {
        if (contestant.domain == null) {
            Map<Integer, CompletableFuture<Payload>> futures = new ConcurrentHashMap<>();
            Semaphore places = new Semaphore(CAP, true);
            serve(key -> () -> readThroughFuture(futures, places, key));
            return;
        }
        try (ResourceCache<Integer, Payload> cache = ResourceCache.builder(
                        contestant.domain, this::load, Payload::close)
                .maximumSize(CAP / 2)
                .maximumOpen(CAP)
                .build()) {
            serve(key -> () -> cache.read(key, Payload::value));
        }
    }

    private int readThroughFuture(Map<Integer, CompletableFuture<Payload>> futures, Semaphore places, int key)
            throws InterruptedException {
        CompletableFuture<Payload> ours = new CompletableFuture<>();
        CompletableFuture<Payload> theirs = futures.putIfAbsent(key, ours);
        if (theirs != null) {
            return theirs.join().value();
        }
        places.acquire();
        try {
            ours.complete(load(key));
            return ours.join().value();
        } finally {
            places.release();
        }
    }

    private Payload load(int key) throws InterruptedException {
        Thread.sleep(keys.equals("one") ? 200 : 1);
        return new Payload();
    }

    private void serve(IntFunction<Callable<Integer>> read) throws Exception {
        ExecutorService threads = (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        try {
            List<Future<Integer>> reads = new ArrayList<>();
            for (int thread = 0; thread < THREADS; thread++) {
                reads.add(threads.submit(read.apply(keys.equals("one") ? 0 : thread)));
            }
            for (Future<Integer> done : reads) {
                if (done.get() != 1) {
                    throw new IllegalStateException("A value was closed under its reader");
                }
            }
        } finally {
            threads.shutdown();
        }
    }
}
