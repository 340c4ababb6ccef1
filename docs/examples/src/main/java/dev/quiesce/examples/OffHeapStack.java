package dev.quiesce.examples;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.nio.ByteBuffer;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/**
 * A Treiber stack whose nodes live in a direct buffer and are named by their offsets. A popped node is reused only when
 * no thread can still be looking at it, which also rules out the ABA problem.
 */
public final class OffHeapStack {
    private static final int VALUE = 0;
    private static final int NEXT = Long.BYTES;
    private static final int NODE_BYTES = 2 * Long.BYTES;
    private static final long NONE = -1;

    private final ReclamationDomain domain;
    private final ByteBuffer memory;
    private final Queue<Long> free = new ConcurrentLinkedQueue<>();
    private final AtomicLong top = new AtomicLong(NONE);

    private OffHeapStack(ReclamationDomain domain, int nodes) {
        this.domain = domain;
        memory = ByteBuffer.allocateDirect(nodes * NODE_BYTES);
        LongStream.range(0, nodes).forEach(index -> free.add(index * NODE_BYTES));
    }

    void push(long value) {
        long node = allocate();
        memory.putLong((int) node + VALUE, value);
        long next;
        do {
            next = top.get();
            memory.putLong((int) node + NEXT, next);
        } while (!top.compareAndSet(next, node)); // Publishes the node's fields to pop().
    }

    OptionalLong pop() {
        try (Guard guard = domain.enter()) {
            while (true) {
                long node = guard.protectHandle(0, top::get);
                if (node == NONE) {
                    return OptionalLong.empty();
                }
                if (top.compareAndSet(node, memory.getLong((int) node + NEXT))) {
                    domain.retireHandle(node, free::add);
                    return OptionalLong.of(memory.getLong((int) node + VALUE));
                }
            }
        }
    }

    /** Waits for a node if all are taken: here each push is followed by a pop, so one is on its way back. */
    private long allocate() {
        Long node = free.poll();
        while (node == null) {
            domain.barrier();
            node = free.poll();
        }
        return node;
    }

    public static void main(String[] args) {
        try (ReclamationDomain domain = ReclamationDomain.create(args.length == 0 ? "hazptr" : args[0])) {
            OffHeapStack stack = new OffHeapStack(domain, 256);
            long sum = LongStream.rangeClosed(1, 100_000)
                    .parallel()
                    .map(value -> {
                        stack.push(value);
                        return stack.pop().orElseThrow();
                    })
                    .sum();
            domain.barrier();
            System.out.println("The values popped add up to " + sum + "; " + stack.free.size() + " nodes are free");
        }
    }
}
