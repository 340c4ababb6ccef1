package dev.quiesce.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;
import dev.quiesce.collections.ValueView;
import java.nio.ByteBuffer;

/** Prices kept off the Java heap, and read where they lie while they are replaced. */
public final class Prices {
    private Prices() {}

    public static void main(String[] args) {
        String strategy = args.length == 0 ? "hazptr" : args[0];
        // snippet: off-heap-map
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                OffHeapMap prices = new OffHeapMap(domain, 1L << 30)) {
            byte[] key = "tea".getBytes(UTF_8);
            prices.put(key, ByteBuffer.allocate(8).putLong(250).array());

            try (Guard guard = domain.enter()) {
                ValueView price = prices.get(guard, key); // No lock and no copy.
                prices.put(key, ByteBuffer.allocate(8).putLong(275).array()); // Any thread may do this at any time.
                if (price != null) {
                    System.out.println("This reader still sees " + price.getLong(0));
                }
            }
            prices.forEach((name, price) -> System.out.println(new String(name, UTF_8) + " costs " + price.getLong(0)));
        }
        // end snippet
    }
}
