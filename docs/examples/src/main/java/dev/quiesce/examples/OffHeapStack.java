package dev.quiesce.examples;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.BlockPool;
import java.util.OptionalLong;
import java.util.stream.LongStream;

/**
 * A Treiber stack whose nodes are off the heap. A popped node is reused only when no thread can still be looking at it,
 * which also rules out the ABA problem.
 */
public final class OffHeapStack implements AutoCloseable {
    // snippet: stack
    private static final int VALUE = 0;
    private static final int NEXT = 1;

    private final ReclamationDomain domain;
    private final BlockPool pool;
    private final long head; // Its NEXT is the top of the stack.

    public OffHeapStack(ReclamationDomain domain, long capacityBytes) {
        this.domain = domain;
        pool = new BlockPool(domain, capacityBytes);
        head = pool.allocate(2);
    }

    public void push(long value) {
        long node = pool.allocate(2);
        pool.setPlain(node, VALUE, value);
        long top;
        do {
            top = pool.get(head, NEXT);
            pool.setPlain(node, NEXT, top);
        } while (!pool.compareAndSet(head, NEXT, top, node)); // Publishes the node's words to pop.
    }

    public OptionalLong pop() {
        try (Guard guard = domain.enter()) {
            while (true) {
                long top = pool.protect(guard, 0, head, NEXT);
                if (top == BlockPool.NULL) {
                    return OptionalLong.empty();
                }
                if (pool.compareAndSet(head, NEXT, top, pool.getPlain(top, NEXT))) {
                    long value = pool.getPlain(top, VALUE);
                    pool.retire(top);
                    return OptionalLong.of(value);
                }
            }
        }
    }

    @Override
    public void close() {
        pool.close();
    }
    // end snippet

    public static void main(String[] args) {
        try (ReclamationDomain domain = ReclamationDomain.create(args.length == 0 ? "hazptr" : args[0]);
                OffHeapStack stack = new OffHeapStack(domain, 1 << 20)) {
            long sum = LongStream.rangeClosed(1, 100_000)
                    .parallel()
                    .map(value -> {
                        stack.push(value);
                        return stack.pop().orElseThrow();
                    })
                    .sum();
            domain.barrier();
            long nodes = stack.pool.blocksInUse() - 1;
            System.out.println("The values popped add up to " + sum + "; " + nodes + " nodes are still in use");
        }
    }
}
