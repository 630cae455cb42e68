package app;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import java.util.List;
import java.util.Map;

@Path("/")
public class Endpoints {
    @GET
    @Path("orders")
    public List<Map<String, Object>> orders() {
        return Work.orders();
    }

    @GET
    @Path("slow")
    public String slow() throws InterruptedException {
        return Work.slow();
    }
}
