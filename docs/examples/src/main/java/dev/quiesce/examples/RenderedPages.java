package dev.quiesce.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;

/** Rendered pages, cached off the Java heap within a fixed budget. */
public final class RenderedPages {
    private RenderedPages() {}

    public static void main(String[] args) {
        String strategy = args.length == 0 ? "hazptr" : args[0];
        // snippet: off-heap-cache
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                OffHeapMap pages = OffHeapMap.evicting(domain, 16 << 20)) {
            for (int request = 0; request < 10_000; request++) {
                String path = request % 2 == 0 ? "/home" : "/article/" + request;
                byte[] key = path.getBytes(UTF_8);
                byte[] page = pages.get(key); // A copy. See below for reading in place.
                if (page == null) {
                    page = render(path);
                    pages.put(key, page); // Makes room by dropping pages that have not been read lately.
                }
            }
            System.out.println("Some were evicted: " + (pages.stats().evictions() > 0));
            System.out.println("The home page stayed: " + pages.containsKey("/home".getBytes(UTF_8)));
        }
        // end snippet
    }

    private static byte[] render(String path) {
        return ("<p>" + path + "</p>").repeat(500).getBytes(UTF_8);
    }
}
