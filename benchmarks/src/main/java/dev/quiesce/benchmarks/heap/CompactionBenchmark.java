package dev.quiesce.benchmarks.heap;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Compacts a forest that has holes all through it, so that nearly every object moves and every slot changes. */
@State(Scope.Thread)
public class CompactionBenchmark {
    private static final int TREES_PER_HOLE = 20;

    @Param("heap")
    public String subject;

    @Param("16")
    public int liveMiB;

    private Forest forest;

    @Setup
    public void grow() {
        forest = new Forest(liveMiB);
    }

    @Setup(Level.Invocation)
    public void makeHoles() {
        for (int hole = 0; hole < forest.trees / TREES_PER_HOLE; hole++) {
            forest.replaceAnyTree();
        }
    }

    @Benchmark
    public void compact() {
        forest.heap.compact();
    }

    @TearDown
    public void clear() {
        forest.heap.close();
    }
}
