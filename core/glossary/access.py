"""The fields of reach descriptions and contacts."""

from .fields import field

DESCRIPTION = field("descript", "Description")
FROM_KM = field("from_km", "River km at lower end")
TO_KM = field("to_km", "River km at upper end")
FROM_MILE = field("from_mi", "River mile at lower end")
TO_MILE = field("to_mi", "River mile at upper end")
DOWN_LATITUDE = field("down_lat", "Latitude of lower end")
DOWN_LONGITUDE = field("down_lon", "Longitude of lower end")
UP_LATITUDE = field("up_lat", "Latitude of upper end")
UP_LONGITUDE = field("up_lon", "Longitude of upper end")
OWNER = field(
    "owner",
    "Owner",
    synonyms="owner_name landowner landowner_name owner1 owner_name1 owner_nm own_name own_name1 "
    "primary_owner property_owner taxpayer taxpayer_name",
)
PARCEL_ID = field(
    "parcel_id",
    "Parcel",
    synonyms="apn parcel parcel_no parcel_number parcel_num parcel_apn parcel_id_nr pin pid taxlot "
    "map_taxlot",
)
OWNERS = field("owners", "Owners")

MAX_BANK_M = 500
"""How far from a stream a parcel may be looked for."""
