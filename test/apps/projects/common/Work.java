package app;

import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What every application's endpoints do, whatever its framework. */
public final class Work {
    private static final List<long[]> LEAKED = new ArrayList<>();

    private Work() {}

    /** A page of 100 orders, made afresh for each request. */
    public static List<Map<String, Object>> orders() {
        List<Map<String, Object>> orders = new ArrayList<>();
        for (int id = 1; id <= 100; id++) {
            Map<String, Object> order = new LinkedHashMap<>();
            order.put("id", id);
            order.put("customer", "customer-" + id);
            order.put("cents", id * 250);
            orders.add(order);
        }
        return orders;
    }

    /** Stays in flight until the working folder has a file named "release". */
    public static String slow() throws InterruptedException {
        System.out.println("slow request began");
        while (!Files.exists(Paths.get("release"))) Thread.sleep(10);
        return "slow request finished";
    }

    /** Keeps that much more of the heap for good, in pieces of 8 kB. */
    public static synchronized String leak(int megabytes) {
        for (long piece = 0; piece < megabytes * 128L; piece++) LEAKED.add(new long[1024]);
        return LEAKED.size() / 128 + " MB leaked";
    }
}
