import { benchCampaign } from "./campaign.js";

benchCampaign();
