package dev.quiesce.collections;

import static dev.quiesce.collections.Fixture.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import dev.quiesce.contract.Worker;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

class NodePoolTest {
    @EachStrategy
    void keepsNoMoreNodesThanItsCapacity(Fixture fixture) {
        for (int capacity : new int[] {0, 1, 10, 256}) {
            NodePool<String> pool = new NodePool<>(fixture.domain, capacity);
            List<Node<String>> nodes = take(pool, 300);
            nodes.forEach(pool::retire);
            fixture.domain.barrier();

            assertEquals(
                    capacity,
                    take(pool, 300).stream().filter(Set.copyOf(nodes)::contains).count());
        }
    }

    @EachStrategy
    void givesAProducerTheNodesThatAConsumerReturned(Fixture fixture) {
        NodePool<String> pool = new NodePool<>(fixture.domain, 4096);
        List<Node<String>> nodes = take(pool, 200);
        nodes.forEach(pool::retire);
        fixture.domain.barrier();

        try (Worker producer = new Worker("producer")) {
            assertEquals(Set.copyOf(nodes), Set.copyOf(producer.call(() -> take(pool, 200))));
        }
    }

    @EachStrategy
    void poisonsANodeThatItTakesBack(Fixture fixture) {
        NodePool<String> pool = new NodePool<>(fixture.domain, 1);
        Node<String> node = pool.take("a").requireLive();
        pool.retire(node);
        fixture.domain.barrier();

        assertRefused("recycled", node::requireLive);
    }

    /** Guards are objects until the JIT removes them, so this leaves them out; the benchmarks count everything. */
    @EachProductionStrategy
    void cyclesNodesWithoutAllocating(Fixture each) {
        try (Fixture fixture = new Fixture(each.strategy, Fixture.EAGER.withReclaimThreshold(1024))) {
            NodePool<String> pool = new NodePool<>(fixture.domain, NodePool.DEFAULT_CAPACITY);
            ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
            int cycles = 20_000;
            long allocated = 0;
            for (int round = 0; round < 2; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < cycles; i++) {
                    pool.retire(pool.take("a"));
                    fixture.quiesce();
                }
                allocated = threads.getCurrentThreadAllocatedBytes() - before;
            }

            assertTrue(allocated < cycles, allocated + " bytes for " + cycles + " nodes");
        }
    }

    private static List<Node<String>> take(NodePool<String> pool, int count) {
        return Stream.generate(() -> pool.take("a")).limit(count).toList();
    }
}
