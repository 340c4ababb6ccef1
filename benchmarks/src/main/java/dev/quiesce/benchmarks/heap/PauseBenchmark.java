package dev.quiesce.benchmarks.heap;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Keeps a forest of a given size alive under one array, and replaces its trees at random, so that old objects die. */
@State(Scope.Thread)
public class PauseBenchmark {
    @Param("heap")
    public String subject;

    @Param("16")
    public int liveMiB;

    private Forest forest;

    @Setup
    public void grow() {
        forest = new Forest(liveMiB);
    }

    /** One tree in four survives. */
    @Benchmark
    @OperationsPerInvocation(4 * Forest.TREE_NODES)
    public int replace() {
        forest.replaceAnyTree();
        TracedAllocator heap = forest.heap;
        return heap.churnTree(Forest.DEPTH) + heap.churnTree(Forest.DEPTH) + heap.churnTree(Forest.DEPTH);
    }

    @TearDown
    public void clear() {
        forest.heap.close();
    }
}
